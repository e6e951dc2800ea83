# The fuzzer is a module for the server, since options are parsed with the server's jsonb:
#   make -f Makefile -f test/fuzz/fuzz.mk VARIANT=sanitize build/fuzzer.so

# Clang compiles these again, with libFuzzer's coverage, and they take the place of their twins in the
# sanitizer build's objects.
GUIDED := $(wildcard test/fuzz/*.cpp core/query/*.cpp) core/search/neighbors.cpp core/aggregate/row_buffer.cpp \
	core/measures/metric.cpp $(addprefix extension/arguments/,comparison_reader.cpp options.cpp)
GUIDED_OBJECTS := $(GUIDED:%.cpp=$(SERVER_BUILD)/guided/%.o)

LIBFUZZER = $(shell clang++ -print-runtime-dir)/libclang_rt.fuzzer_no_main-$(shell uname -m).a

# Without -Bsymbolic, coverage would go to the empty hooks in the preloaded ASan, not to libFuzzer.
build/fuzzer.so: $(GUIDED_OBJECTS) $(OBJS)
	$(CXX) -shared -Wl,-Bsymbolic,--allow-multiple-definition $^ $(LIBFUZZER) $(SHLIB_LINK) -o $@

$(GUIDED_OBJECTS): CXX = clang++
$(GUIDED_OBJECTS): $(SERVER_BUILD)/guided/%.o: %.cpp core/core.mk
	@mkdir -p $(@D)
	$(COMPILE) $(SERVER_CPPFLAGS) -fno-strict-aliasing -fsanitize=fuzzer-no-link \
		-fno-sanitize=function -Wno-unknown-warning-option -c $< -o $@

-include $(GUIDED_OBJECTS:.o=.d)
