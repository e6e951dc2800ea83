# Read after the tests' Makefile. Half of their build goes into parsing the same headers again, so CI
# precompiles them.

PRECOMPILED := $(BUILD)/precompiled.hpp
SYSTEM_HEADERS := algorithm array bit cinttypes cmath cstring functional memory memory_resource \
	numeric optional random span sstream string string_view vector gtest/gtest.h

$(PRECOMPILED): core/core.mk .ci/precompiled.mk
	@mkdir -p $(@D)
	printf '#include <%s>\n' $(SYSTEM_HEADERS) > $@
	$(COMPILE) -O1 -x c++-header $@ -o $@.gch

$(TEST_OBJECTS): private COPT += -include $(PRECOMPILED) -Winvalid-pch
$(TEST_OBJECTS): | $(PRECOMPILED)
