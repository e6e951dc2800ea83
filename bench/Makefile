# In-memory baselines: bench/NAME.cpp and the core become build/release/bench/NAME.so, for ctypes.

include core/core.mk

$(BUILD)/bench/%.so: $(BUILD)/bench/%.o $(CORE_OBJECTS)
	$(CXX) -shared -Wl,--no-undefined $^ $(CORE_LIBS) -o $@

$(BUILD)/bench/%.o: bench/%.cpp core/core.mk
	@mkdir -p $(@D)
	$(COMPILE) -c $< -o $@

-include $(wildcard $(BUILD)/bench/*.d)

.SECONDARY:
