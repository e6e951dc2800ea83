#include <bit>

#include "extension/arguments/comparison_reader.hpp"

namespace timewarp::pg {
namespace {

std::string_view copy_into(MemoryContext context, std::string_view bytes) {
  auto* copy = static_cast<char*>(ContextResource(context).allocate(bytes.size(), 1));
  return {copy, bytes.copy(copy, bytes.size())};
}

}  // namespace

std::string_view read_bytes(Call& call, Datum datum) {
  const auto* value = reinterpret_cast<const varlena*>(DatumGetPointer(datum));
  if (VARATT_IS_EXTERNAL(value) || VARATT_IS_COMPRESSED(value)) value = call.detoast(datum);
  return {VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value)};
}

void ComparisonReader::refresh(Call& call, const CommonArguments& arguments) {
  const std::string_view metric_text = read_bytes(call, arguments.metric);
  const std::string_view options_bytes = read_bytes(call, arguments.options);
  if (type_ == &arguments.type && metric_text == metric_text_ && options_bytes == options_bytes_)
    return;

  type_ = nullptr;
  has_measure_ = false;
  call_server([this] {
    if (context_ != nullptr) return MemoryContextReset(context_);
    context_ = AllocSetContextCreateInternal(parent_, "timewarp options", ALLOCSET_SMALL_SIZES);
  });
  const MetricKind kind = parse_metric(metric_text);
  options_ = parse_options(call.detoast(arguments.options), arguments.type, context_);
  comparison_.metric = {kind, options_.facets, options_.facet_count};
  comparison_.paths = options_.paths;
  comparison_.normalize = options_.normalize;
  validate(comparison_.metric, call.workspace());
  metric_text_ = copy_into(context_, metric_text);
  options_bytes_ = copy_into(context_, options_bytes);
  type_ = &arguments.type;
}

const Comparison& ComparisonReader::read(Call& call, const CommonArguments& arguments,
                                         Method& method) {
  refresh(call, arguments);
  if (options_.box_size != 0 && method.kind != MethodKind::kGoldSharir) refuse_box_size();
  method.box_size = options_.box_size;
  Parameters parameters = options_.parameters;
  std::copy_n(arguments.numbers.begin(), arguments.type.argument_count(),
              parameters.numbers.begin());
  using Bits = Numbers<uint64_t>;
  if (!has_measure_ || std::bit_cast<Bits>(parameters.numbers) !=
                           std::bit_cast<Bits>(comparison_.measure.parameters.numbers)) {
    has_measure_ = false;
    comparison_.measure = Measure(arguments.type, parameters);
    validate(comparison_);
    has_measure_ = true;
  }
  comparison_.radius = parse_radius(arguments.radius);
  return comparison_;
}

const Comparison& ComparisonReader::read(Call& call, const CommonArguments& arguments) {
  Method method;
  return read(call, arguments, method);
}

}  // namespace timewarp::pg
