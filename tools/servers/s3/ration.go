package main

import (
	"regexp"
	"strconv"
	"sync"

	"github.com/gofiber/fiber/v3"
)

// taskObject matches the keys that workers write.
var taskObject = regexp.MustCompile(`/jobs/[^/]+/\d+/`)

// A ration lets a test set the pace of a job: once it is used up, each worker
// waits in the middle of a task, however fast or slow the machine is.
type ration struct {
	changed *sync.Cond
	left    int // negative for no limit
}

func newRation(writes int) *ration { return &ration{sync.NewCond(new(sync.Mutex)), writes} }

func (r *ration) set(c fiber.Ctx) error {
	writes, err := strconv.Atoi(c.Query("writes"))
	if err != nil {
		return c.SendStatus(fiber.StatusBadRequest)
	}
	r.changed.L.Lock()
	defer r.changed.L.Unlock()
	r.left = writes
	r.changed.Broadcast()
	return nil
}

func (r *ration) hold(c fiber.Ctx) error {
	if c.Method() == fiber.MethodPut && taskObject.MatchString(c.Path()) {
		r.changed.L.Lock()
		for r.left == 0 {
			r.changed.Wait()
		}
		r.left--
		r.changed.L.Unlock()
	}
	return c.Next()
}
