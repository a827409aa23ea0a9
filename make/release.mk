.PHONY: release-programs test-upgrade release-source check-apidiff compare-release

RELEASE ?= 4c4ce16
MODULE := github.com/keybeat/keybeat

# Both checks below need the release's commit, which a shallow clone lacks. The
# underscore hides its source from the go command's patterns.
release-source:
	rm -rf bin/_release && mkdir -p bin/_release
	git archive -o bin/_release.tar $(RELEASE) && tar -x -C bin/_release -f bin/_release.tar

# apidiff's own verdict on the exported Go API, beside that of api/go.txt.
check-apidiff: release-source
	go -C tools/api build -o $(abspath bin/apidiff) golang.org/x/exp/cmd/apidiff
	cd bin/_release && ../apidiff -m -w ../release.export $(MODULE)
	bin/apidiff -m -incompatible bin/release.export $(MODULE) >bin/apidiff.txt 2>bin/apidiff.log || { cat bin/apidiff.log; false; }
	@! grep . bin/apidiff.txt

# Compares the release's tables with today's on all of mitdb, before and after 50 labels. Needs
# the reference data. Once a model has been replaced, only COMPARE=--stored-only can pass.
compare-release: build release-source
	go -C bin/_release build -buildvcs=false -o ../keybeat-$(RELEASE) ./cmd/keybeat
	go run ./internal/study/cmd/compare-release $(COMPARE) bin/keybeat-$(RELEASE) bin/keybeat

# The first release, the last of task protocol 4, and the last that wrote version 1 of etcd's state.
CLUSTER_RELEASES ?= $(RELEASE) e867da3 7cacc78
RELEASE_PROGRAMS := $(CLUSTER_RELEASES:%=$(abspath bin/_releases)/%)
WITH_RELEASES = KEYBEAT_TEST_RELEASES=$(subst $() ,:,$(RELEASE_PROGRAMS))

release-programs: $(RELEASE_PROGRAMS:%=%/coordinator)

$(abspath bin/_releases)/%/coordinator:
	rm -rf $(@D) && mkdir -p $(@D)/source
	git archive -o $(@D)/source.tar $* && tar -x -C $(@D)/source -f $(@D)/source.tar
	go -C $(@D)/source build -buildvcs=false -ldflags '-s -w -X $(MODULE)/internal/version.release=$*' -o .. ./cmd/...

# Upgrades a cluster of each of those releases, with jobs under way.
test-upgrade: release-programs
	$(WITH_RELEASES) go test -count 1 -run Upgrade ./deploy/test
