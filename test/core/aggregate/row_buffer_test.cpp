#include "core/aggregate/row_buffer.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "core/aggregate/keys.hpp"
#include "core/aggregate/readings.hpp"
#include "test/core/faults.hpp"
#include "test/core/inputs.hpp"

namespace timewarp::test {
namespace {

using Reading = std::pair<int64_t, std::vector<double>>;

void add(RowBuffer& buffer, const Reading& reading) {
  add_reading(buffer, FixedKey::of_integer(reading.first).bytes(), reading.second, true);
}

std::string serialized(const RowBuffer& buffer) {
  std::string bytes(buffer.serialized_size(), '\0');
  buffer.serialize(bytes.data());
  return bytes;
}

std::vector<float> written(const RowBuffer& buffer) {
  std::vector<float> values(buffer.point_count() * buffer.coordinates());
  write_readings(buffer, values.data());
  return values;
}

TEST(RowBuffer, GivesSortedReadingsHoweverTheyAreSplit) {
  Inputs inputs(1);
  for (int trial = 0; trial < 200; ++trial) {
    const int64_t coordinates = inputs.pick({1, 1, 3, 200});
    const auto reach = inputs.pick<int64_t>({3, 1000, INT64_MAX / 2});
    std::vector<Reading> readings(inputs.integer(0, 300));
    Workspace workspace;
    std::array parts{RowBuffer(workspace), RowBuffer(workspace), RowBuffer(workspace)};
    for (Reading& reading : readings) {
      reading.first = inputs.integer(-reach, reach);
      for (int64_t c = 0; c < coordinates; ++c) {
        reading.second.push_back(static_cast<double>(inputs.integer(-2, 2)));
      }
      add(parts.at(inputs.integer(0, 2)), reading);
    }
    parts[0].merge(parts[1]);
    parts[0].merge_serialized(serialized(parts[2]));

    std::ranges::sort(readings);
    std::vector<float> expected;
    for (const auto& [position, point] : readings) {
      expected.insert(expected.end(), point.begin(), point.end());
    }
    ASSERT_EQ(written(parts[0]), expected) << "trial " << trial;
  }
}

// The groups rise, and the texts within one group are equal.
TEST(Keys, OrderDecimalsByValue) {
  const std::string huge = "1" + std::string(70000, '0');
  const std::vector<std::vector<std::string>> groups{
      {"-Infinity"}, {"-" + huge},    {"-100", "-100.0"}, {"-99.999"},  {"-10"},
      {"-1.51"},     {"-1.5"},        {"-1", "-1.000"},   {"-0.0011"},  {"-0.001", "-0.0010"},
      {"0", "0.00"}, {"0.0000001"},   {"0.1", "0.10"},    {"0.100001"}, {"1"},
      {"9.9"},       {"10", "10.00"}, {"10.01"},          {"100"},      {std::string(300, '9')},
      {huge},        {huge + ".01"},  {"Infinity"},       {"NaN"}};
  Workspace workspace;
  std::pmr::string before;
  for (const auto& group : groups) {
    const std::pmr::string key = decimal_key(group.front(), workspace);
    EXPECT_TRUE(before < key) << group.front().substr(0, 20);
    EXPECT_TRUE(before.empty() || !key.starts_with(before));
    EXPECT_TRUE(decimal_key(group.back(), workspace) == key);
    before = key;
  }
}

TEST(Keys, OrderFloatsAndIntegersByValue) {
  const auto key = [](double number) { return std::string(FixedKey::of_float(number).bytes()); };
  const std::array floats{-kInfinity, -1e308, -1.0,      -5e-324,     0.0,
                          5e-324,     1.0,    kInfinity, std::nan("")};
  for (size_t k = 1; k < floats.size(); ++k) EXPECT_LT(key(floats[k - 1]), key(floats[k]));
  EXPECT_EQ(key(-0.0), key(0.0));
  EXPECT_EQ(key(-std::nan("")), key(std::nan("")));

  std::string before;
  for (const int64_t number : {INT64_MIN, int64_t{-1}, int64_t{0}, INT64_MAX - 1, INT64_MAX}) {
    const std::string bytes(FixedKey::of_integer(number).bytes());
    EXPECT_LT(before, bytes);
    EXPECT_EQ(integer_of_key(bytes), number);
    before = bytes;
  }
}

// The same bytes back, or nothing if they were refused.
std::optional<std::string> reparsed(const std::string& bytes) {
  Workspace workspace;
  RowBuffer buffer(workspace);
  try {
    // A copy of the exact size lets the sanitizer see a read past the end.
    const std::vector<char> exact(bytes.begin(), bytes.end());
    buffer.merge_serialized({exact.data(), exact.size()});
  } catch (const Error& error) {
    EXPECT_EQ(error.kind(), ErrorKind::kMalformedBinary);
    EXPECT_EQ(buffer.row_count(), 0);
    return std::nullopt;
  }
  EXPECT_EQ(buffer.sorted().size(), buffer.row_count());
  return serialized(buffer);
}

TEST(RowBuffer, RefusesMalformedStates) {
  Workspace workspace;
  RowBuffer buffer(workspace);
  for (int64_t k = 0; k < 3; ++k) add(buffer, {k, {1, 2, 3}});
  const std::string good = serialized(buffer);
  ASSERT_EQ(reparsed(good), good);

  for (size_t size = 0; size < good.size(); ++size) EXPECT_FALSE(reparsed(good.substr(0, size)));
  EXPECT_FALSE(reparsed(good + '\0'));
  EXPECT_FALSE(reparsed(good + std::string(8, '\0')));
  // Bits in the version, the row count and a record's sizes cannot change; the data's can.
  for (size_t bit = 0; bit < good.size() * 8; ++bit) {
    std::string bytes = good;
    bytes[bit / 8] = static_cast<char>(bytes[bit / 8] ^ (1 << bit % 8));
    const std::optional<std::string> found = reparsed(bytes);
    EXPECT_EQ(found.value_or(bytes), bytes);
    const size_t byte = bit / 8;
    if (byte >= 4 && byte < 8) continue;
    const bool is_loss = byte >= good.size() - 3 * sizeof(RoundingLoss);
    EXPECT_EQ(found.has_value(), is_loss || (byte >= 24 && (byte - 24) % 28 >= 8)) << "bit " << bit;
  }
}

TEST(RowBuffer, RefusesToMergeOtherCoordinates) {
  Workspace workspace;
  RowBuffer pairs(workspace);
  RowBuffer triples(workspace);
  add(pairs, {0, {1, 2}});
  add(triples, {0, {1, 2, 3}});
  EXPECT_THROW(pairs.merge(triples), Error);
  EXPECT_THROW(pairs.merge_serialized(serialized(triples)), Error);
  EXPECT_EQ(written(pairs), (std::vector<float>{1, 2}));
}

TEST(Readings, NameTheSameBadValueInAnyOrder) {
  std::array values{-std::nan(""), 1.0, 2.0};
  for (size_t turn = 0; turn < values.size(); ++turn) {
    std::rotate(values.begin(), values.begin() + 1, values.end());
    Workspace workspace;
    RowBuffer buffer(workspace);
    for (const double value : values) add(buffer, {0, {value}});
    try {
      written(buffer);
      ADD_FAILURE() << "NaN was accepted";
    } catch (const Error& error) {
      EXPECT_STREQ(error.what(), "argument \"value\" has a NaN element at position 3");
    }
  }
}

TEST(Readings, SurviveEveryFault) {
  expect_clean_faults([](Workspace& workspace) {
    RowBuffer part(workspace);
    for (int k = 0; k < 25; ++k) {
      const double value = k;
      const std::string position = "123456789012." + std::to_string(k * 7 % 10);
      add_reading(part, decimal_key(position, workspace), {&value, 1}, false);
    }
    RowBuffer whole(workspace);
    whole.merge(part);
    whole.merge_serialized(serialized(part));
    const std::vector<float> values = written(whole);
    return std::vector<double>(values.begin(), values.end());
  });
}

}  // namespace
}  // namespace timewarp::test
