// Mutated files must give a clean graph or an InputError, and the same on any number of ranks.
// DISREDU_FUZZ_SECONDS turns the short seeded run of each test into one of that length.

#include <gtest/gtest.h>

#include <chrono>
#include <cstdlib>
#include <functional>
#include <iostream>
#include <sstream>

#include "base/errors.hpp"
#include "comm/simulator.hpp"
#include "io/metis_parser.hpp"
#include "io/numbering.hpp"
#include "io/pair_parser.hpp"
#include "io/table_parser.hpp"
#include "io/texts.hpp"
#include "support/graphs.hpp"

namespace disredu::testing {
namespace {

constexpr int kShortRunCases = 1500;

// With `alone`, rank 0 gets the whole text.
using Feed = std::function<void(LineParser&, bool alone)>;
// Parses a text and describes this rank's part of the outcome, one string for each kind of item.
using Reader = std::function<std::vector<std::string>(Communicator&, const Feed&)>;

struct Case {
  std::string text;
  Reader read;
};

template <class T>
const T& one_of(Random& random, const std::vector<T>& items) {
  return items[random.below(items.size())];
}

void mutate(Random& random, std::string& text) {
  static const std::vector<std::string> kPieces = {"\n",
                                                   "\r\n",
                                                   "\r",
                                                   " ",
                                                   "\t",
                                                   ",",
                                                   ";",
                                                   "\"",
                                                   "\"\"",
                                                   "%",
                                                   "#",
                                                   "{",
                                                   "-",
                                                   "+",
                                                   ".",
                                                   "0",
                                                   "1",
                                                   "e",
                                                   "c ",
                                                   "n ",
                                                   "1e400",
                                                   "#N/A",
                                                   "1e-400",
                                                   "nan",
                                                   "-inf",
                                                   "1,234",
                                                   "1.234",
                                                   "0,5",
                                                   "12345678",
                                                   "123456789",
                                                   "4294967297",
                                                   "9223372036854775807",
                                                   "-9223372036854775808",
                                                   "999999999999999999",
                                                   "4611686018427387904",
                                                   std::string(330, '9'),
                                                   std::string(300, '7'),
                                                   std::string(1, '\0'),
                                                   "\x1A",
                                                   "\xEF\xBB\xBF",
                                                   "\xC2\xA0",
                                                   "\xE2\x88\x92",
                                                   "\xF0\x9F",
                                                   "\xFF"};
  const std::size_t place = random.below(text.size() + 1);
  switch (random.below(6)) {
    case 0:
      text.erase(place, 1 + random.below(6));
      break;
    case 1:
      text.insert(place, text.substr(random.below(text.size() + 1), random.below(30)));
      break;
    case 2:
      text.replace(place, 1, 1, static_cast<char>(random.below(256)));
      break;
    case 3:
      text.resize(std::max(place, text.size() - std::min<std::size_t>(text.size(), 12)));
      break;
    default:
      text.replace(place, random.below(2), one_of(random, kPieces));
  }
}

template <class Items>
std::string listed(const Items& items) {
  std::ostringstream text;
  for (const auto item : items) text << std::hexfloat << item << ' ';
  return text.str();
}

std::string listed(const Numbers& numbers) {
  return std::visit([](const auto& values) { return listed(values); }, numbers.values);
}

std::string checked_rows(Communicator& comm, const BuiltGraph& built) {
  const TestGraph graph = gather(comm, built.csr);
  std::string text =
      listed(std::vector{built.cleanup.loops, built.cleanup.repeats, built.cleanup.one_way});
  for (int v = 0; v < graph.size(); ++v) {
    for (const int u : graph.neighbours[v]) {
      const std::vector<int>& back = graph.neighbours.at(u);
      EXPECT_TRUE(u != v && std::count(back.begin(), back.end(), v) == 1);
    }
    text += listed(graph.neighbours[v]) + '/';
  }
  return comm.rank() == 0 ? text : "";
}

std::string weight_text(Random& random) {
  return one_of<std::string>(random, {"1", "0", "-4", "200", "3000000000", "0.25", "2e+20"});
}

Case metis_case(Random& random) {
  const TestGraph graph = random_graph(random, 12);
  const MetisLayout layout{graph.size(), random.below(4) == 0, random.below(3),
                           random.below(3) == 0};
  std::string text;
  for (const std::vector<int>& row : graph.neighbours) {
    if (random.below(8) == 0) text += "% remark\n";
    if (layout.has_sizes) text += "7 ";
    for (int i = 0; i < layout.weights_per_vertex; ++i) text += weight_text(random) + ' ';
    for (const int u : row) text += std::to_string(u + 1) + (layout.has_edge_weights ? " 5 " : " ");
    text += '\n';
  }
  return {text, [layout](Communicator& comm, const Feed& feed) -> std::vector<std::string> {
            MetisParser parser(layout, 1, 4, 4);
            feed(parser, /*alone=*/false);
            const MetisGraph read = parser.finish(comm);
            EXPECT_EQ(read.built.csr.distribution.total(), layout.vertices);
            return {checked_rows(comm, read.built), listed(read.weights)};
          }};
}

Case pair_case(Random& random) {
  const GlobalId vertices = 1 + random.below(12);
  const PairDialect dialect = random.below(3) == 0 ? PairDialect::kMatrix : PairDialect::kDimacs;
  const Pairs meaning = random.below(2) == 0 ? Pairs::kEdges : Pairs::kArcs;
  const auto id = [&] { return std::to_string(1 + random.below(vertices)) + ' '; };
  std::string text;
  for (std::uint32_t lines = random.below(20); lines > 0; --lines) {
    if (dialect == PairDialect::kDimacs) {
      text += one_of<std::string>(random, {"", "e ", "a ", "n ", "c "});
    }
    text += id();
    text += id();
    text += dialect == PairDialect::kMatrix ? weight_text(random) + '\n' : "\n";
  }
  return {text, [=](Communicator& comm, const Feed& feed) -> std::vector<std::string> {
            PairParser parser(dialect, vertices, 1);
            feed(parser, /*alone=*/false);
            const PairGraph read = parser.finish(comm, meaning);
            return {checked_rows(comm, read.built), listed(read.weighted_vertices),
                    listed(read.weights), listed(read.weight_lines)};
          }};
}

std::vector<std::string> read_table(Communicator& comm, const Feed& feed,
                                    const TableLayout& layout) {
  std::optional<Table> found;
  for (bool alone = false; !found; alone = true) {
    TableParser parser(layout, 0);
    feed(parser, alone);
    found = parser.finish(comm, /*may_be_cut=*/!alone);
  }
  const Table& table = *found;
  const Numbering numbering = number_keys(comm, table.keys, {});
  EXPECT_EQ(find_keys(comm, numbering.labels, table.keys), numbering.ids);
  std::string labels;
  for (std::size_t i = 0; i < numbering.labels.codes.size(); ++i) {
    labels += numbering.labels.text(i) + '\n';
  }
  EXPECT_TRUE(is_utf8(labels));
  const std::string numbers = table.numbers.empty() ? "" : listed(table.numbers[0]);
  return {labels, listed(numbering.ids), numbers, listed(table.lines)};
}

Case table_case(Random& random) {
  TableLayout layout;
  layout.delimiter = one_of<char>(random, {' ', ',', ';', '\t', '\n'});
  const std::size_t keys = layout.delimiter == '\n' ? random.below(2) : random.below(3);
  for (std::size_t column = 0; column < keys; ++column) layout.key_columns.push_back(column);
  if (keys == 0 || (keys == 1 && layout.delimiter != '\n')) {
    layout.number_columns = {{keys, "weight"}};
  }
  if (random.below(8) == 0) layout.first_listed = keys;
  if (keys == 2 && random.below(3) == 0) layout.key_parts = 2;
  if (random.below(2) == 0) layout.max_fields = 3;
  layout.header = {"a", "7"};
  std::vector<std::string> names = {"0", "1", "7", "-3", "64", "900", "123456789012"};
  if (random.below(2) == 0) names.insert(names.end(), {"a", "\"x, \"\"y\"\"\"", "\xC3\xA9", "007"});
  std::string text;
  for (std::uint32_t lines = random.below(16); lines > 0; --lines) {
    for (std::size_t column = 0; column < keys; ++column) {
      text += one_of(random, names) + layout.delimiter;
    }
    text += (layout.number_columns.empty() ? "" : weight_text(random)) + '\n';
  }
  return {text, [layout](Communicator& comm, const Feed& feed) {
            return read_table(comm, feed, layout);
          }};
}

// The outcome joined over the ranks, or nothing but the error.
std::vector<std::string> outcome(const Case& input, int ranks, std::uint64_t seed) {
  std::vector<std::vector<std::string>> shares(ranks);
  try {
    simulate(ranks, seed, [&](Communicator& comm) {
      const Feed feed = [&](LineParser& parser, bool alone) {
        if (!alone) feed_share(parser, comm, input.text, seed);
        if (alone && comm.rank() == 0) parser.feed(input.text);
      };
      shares[comm.rank()] = input.read(comm, feed);
    });
  } catch (const InputError& error) {
    EXPECT_TRUE(is_utf8(error.what()));
    return {error.what()};
  }
  for (int rank = 1; rank < ranks; ++rank) {
    for (std::size_t i = 0; i < shares[0].size(); ++i) shares[0][i] += shares[rank][i];
  }
  return shares[0];
}

void fuzz(Case (*make)(Random&)) {
  using Clock = std::chrono::steady_clock;
  const char* const seconds = std::getenv("DISREDU_FUZZ_SECONDS");
  const auto deadline = Clock::now() + std::chrono::seconds(seconds ? std::stoi(seconds) : 0);
  std::int64_t accepted = 0;
  std::int64_t seed = 0;
  for (; seed < kShortRunCases || Clock::now() < deadline; ++seed) {
    Random random(seed);
    Case input = make(random);
    for (std::uint32_t edits = random.below(5); edits > 0; --edits) mutate(random, input.text);
    const std::vector<std::string> alone = outcome(input, 1, seed);
    EXPECT_EQ(outcome(input, 2 + static_cast<int>(random.below(3)), seed + 1), alone);
    ASSERT_FALSE(::testing::Test::HasFailure()) << "seed " << seed << ":\n" << input.text;
    accepted += alone.size() > 1 ? 1 : 0;
  }
  std::cout << seed << " inputs, " << accepted << " accepted\n";
  EXPECT_GT(accepted, seed / 10);
  EXPECT_LT(accepted, seed - (seed / 10));
}

TEST(Fuzz, Metis) { fuzz(metis_case); }
TEST(Fuzz, Pairs) { fuzz(pair_case); }
TEST(Fuzz, Tables) { fuzz(table_case); }

}  // namespace
}  // namespace disredu::testing
