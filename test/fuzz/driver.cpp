// Runs libFuzzer inside a single-user server.

#include <csignal>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "test/fuzz/target.hpp"

#include "extension/arguments/comparison_reader.hpp"

extern "C" int LLVMFuzzerRunDriver(int* argc, char*** argv, int (*test)(const uint8_t*, size_t));

namespace timewarp::fuzz {
namespace {

constexpr size_t kMemoryLimit = size_t{16} << 20;

const Target* target = nullptr;
int64_t accepted = 0;

// Heap memory, whose bounds ASan sees, unlike palloc's.
void check_in_own_workspace(std::string_view input) {
  struct Owner {
    Workspace workspace{std::pmr::new_delete_resource(), kMemoryLimit};
    ~Owner() { require(workspace.used_bytes() == 0, "all memory is returned"); }
  } owner;
  target->check(input, owner.workspace);
}

bool blames_the_input(int sqlstate) {
  const int category = ERRCODE_TO_CATEGORY(sqlstate);
  return category == ERRCODE_DATA_EXCEPTION || category == ERRCODE_INSUFFICIENT_RESOURCES ||
         category == ERRCODE_PROGRAM_LIMIT_EXCEEDED || category == ERRCODE_FEATURE_NOT_SUPPORTED;
}

int test_one_input(const uint8_t* data, size_t size) {
  MemoryContext caller = CurrentMemoryContext;
  MemoryContext scratch = AllocSetContextCreateInternal(caller, "fuzz", ALLOCSET_DEFAULT_SIZES);
  MemoryContextSwitchTo(scratch);
  PG_TRY();
  {
    pg::call_cpp([=] { check_in_own_workspace({reinterpret_cast<const char*>(data), size}); });
    ++accepted;
  }
  PG_CATCH();
  {
    require(blames_the_input(geterrcode()), "the error has a fitting SQLSTATE");
    FlushErrorState();
  }
  PG_END_TRY();
  MemoryContextSwitchTo(caller);
  MemoryContextDelete(scratch);
  return 0;
}

}  // namespace

// fuzz(target text, flags text) puts the seeds into the folder "corpus". It ends the process.
TIMEWARP_FUNCTION(timewarp_fuzz) {
  for (const Target* each : {&kOptions, &kQueryText, &kQueryBinary, &kBagState, &kNeighborsState}) {
    if (each->name == pg::read_bytes(call, PG_GETARG_DATUM(0))) target = each;
  }
  require(target != nullptr, "the target exists");
  std::filesystem::create_directory("corpus");
  int64_t count = 0;
  for (const std::string& seed : target->seeds()) {
    test_one_input(reinterpret_cast<const uint8_t*>(seed.data()), seed.size());
    require(accepted == ++count, "each seed is accepted");
    std::ofstream("corpus/seed" + std::to_string(count)) << seed;
  }
  std::atexit([] { fprintf(stderr, "accepted %s\n", std::to_string(accepted).c_str()); });

  std::istringstream flags(std::string(pg::read_bytes(call, PG_GETARG_DATUM(1))));
  std::vector<std::string> words{"fuzzer", "corpus"};
  for (std::string word; flags >> word;) words.push_back(word);
  std::vector<char*> arguments(words.size() + 1);
  for (size_t i = 0; i < words.size(); ++i) arguments[i] = words[i].data();
  int argc = static_cast<int>(words.size());
  char** argv = arguments.data();
  // libFuzzer times each input by this signal, but leaves a handler that it finds in place.
  std::signal(SIGALRM, SIG_DFL);
  std::exit(LLVMFuzzerRunDriver(&argc, &argv, test_one_input));
}

}  // namespace timewarp::fuzz
