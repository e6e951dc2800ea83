# Read after the Makefile or the tests' one. A third of a cold build goes into parsing the same
# system headers again, so CI precompiles them, once for each set of flags.

PRECOMPILED := $(BUILD)/precompiled
SYSTEM_HEADERS := algorithm array bit cinttypes cmath cstring functional memory memory_resource \
	numeric optional span string string_view vector

$(PRECOMPILED)/core.hpp: MORE_HEADERS = $(if $(filter x86_64,$(shell uname -m)),immintrin.h)
$(PRECOMPILED)/core.hpp: FLAGS = $(SKIPPED_CHECKS_$(VARIANT)) -fvisibility=hidden
$(PRECOMPILED)/extension.hpp: FLAGS = $(SERVER_CPPFLAGS) -fno-strict-aliasing -fwrapv
$(PRECOMPILED)/test.hpp: MORE_HEADERS = random sstream gtest/gtest.h
$(PRECOMPILED)/test.hpp: FLAGS = -O1

$(PRECOMPILED)/%.hpp: core/core.mk .ci/precompiled.mk
	@mkdir -p $(@D)
	printf '#include <%s>\n' $(SYSTEM_HEADERS) $(MORE_HEADERS) > $@
	$(COMPILE) $(FLAGS) -x c++-header $@ -o $@.gch

define use_precompiled
$1: private COPT += -include $(PRECOMPILED)/$2.hpp -Winvalid-pch
$1: | $(PRECOMPILED)/$2.hpp
endef
$(eval $(call use_precompiled,$(CORE_OBJECTS),core))
$(if $(EXTENSION_OBJECTS),$(eval $(call use_precompiled,$(EXTENSION_OBJECTS),extension)))
$(if $(TEST_OBJECTS),$(eval $(call use_precompiled,$(TEST_OBJECTS),test)))
