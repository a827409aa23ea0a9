// Package queue keeps jobs, records and shards in etcd, and hands the shards
// to workers under leases.
//
// One coordinator leads, and holds a Queue for the length of its term. The
// Queue is a copy of the state in memory: a call changes the copy, adds its
// writes to a journal, and returns once etcd has them. Writes that gather
// meanwhile share the next transaction, so a task costs the same however large
// the job is.
//
// Two fences keep a process that wakes late from changing anything. Every
// transaction compares the leader's election key. Every report must carry the
// token of the shard's present attempt, which is replaced when the worker's
// lease ends or the attempt's deadline passes.
//
// A transaction that fails may or may not have been applied, so it ends the
// term, and the next leader reads the state afresh. For that reason the state
// is sound after any prefix of the journal.
//
// A record that is done may be reused by later jobs, which then name its objects
// where they lie. Deleting a job removes the objects that no other job names.
//
// Errors carry gRPC status codes. Logs name a record by its number, never by
// its name or the cause of its failure, since either may identify a patient.
package queue
