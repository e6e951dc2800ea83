# The steps of .ci/run. The builds share make's job slots file by file, and each check takes one.

TESTS := core regress server real_data

all: lint build-releases second-server $(TESTS) sanitized-core sanitized-regress fuzz

# A script starts its own make, which must not look for this one's slots.
step = start=$$(date +%s); env -u MAKEFLAGS $1; status=$$?; \
	echo "== $@: $$([ $$status = 0 ] && echo ok || echo FAILED), $$(($$(date +%s) - start)) s"; \
	exit $$status

lint:
	$(call step,scripts/lint)

build-release build-sanitize: build-%:
	$(MAKE) VARIANT=$* objects

# For the tests of upgrades.
build-releases:
	$(call step,/usr/bin/python3 -m harness.released)

build-tests:
	$(MAKE) VARIANT=release --file test/core/Makefile --file .ci/precompiled.mk test-objects

core sanitized-core: build-tests

build-fuzzer: build-sanitize
	$(MAKE) VARIANT=sanitize --file Makefile --file test/fuzz/fuzz.mk build/fuzzer.so

$(TESTS): build-release
	$(call step,scripts/test $@)

# The system's server may not have the faults that our users' servers have. Only the tests
# that depend on the planner and the executor run twice; `scripts/test release` runs them all.
PLAN_TESTS := has_the_fault or node_faults or test_nodes or every_plan or index_statements

second-server: build-release
	$(call step,GENERATED_QUERIES=300 PYTEST_ADDOPTS="-k '$(PLAN_TESTS)'" scripts/test versions 18)

# The widest vectors reach furthest. `scripts/test sanitize` runs the narrower ones too.
NARROWER := */scalar$(if $(shell grep -m1 avx512vl /proc/cpuinfo),:*/avx2)

sanitized-core: build-sanitize
	$(call step,VARIANT=sanitize scripts/test core --gtest_filter='-$(NARROWER)')

sanitized-regress: build-sanitize
	$(call step,VARIANT=sanitize scripts/test regress)

fuzz: build-fuzzer
	$(call step,scripts/test fuzz)

.PHONY: all lint fuzz second-server $(TESTS)
