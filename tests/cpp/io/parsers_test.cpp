#include <gtest/gtest.h>

#include "base/errors.hpp"
#include "comm/simulator.hpp"
#include "io/clocks.hpp"
#include "io/metis_parser.hpp"
#include "io/metis_writer.hpp"
#include "io/numbering.hpp"
#include "io/pair_parser.hpp"
#include "io/table_parser.hpp"
#include "io/texts.hpp"
#include "support/graphs.hpp"

namespace disredu::testing {
namespace {

using Lists = std::vector<std::vector<int>>;
using Strings = std::vector<std::string>;

constexpr int kCuts = 12;

// Runs `program(comm, seed)` for several rank counts and cuts. Returns the one error of all runs.
template <class Program>
std::string error_of(const Program& program) {
  Strings errors(kCuts);
  for (int seed = 0; seed < kCuts; ++seed) {
    try {
      simulate(1 + (seed % 4), seed, [&](Communicator& comm) { program(comm, seed); });
    } catch (const InputError& error) {
      errors[seed] = error.what();
    }
  }
  EXPECT_EQ(errors, Strings(kCuts, errors[0]));
  return errors[0];
}

std::string read_metis(const MetisLayout& layout, const std::string& text, const Lists& rows = {}) {
  return error_of([&](Communicator& comm, int seed) {
    MetisParser parser(layout, 1, 0, 0);
    feed_share(parser, comm, text, seed);
    EXPECT_EQ(gather(comm, parser.finish(comm).built.csr).neighbours, rows);
  });
}

Strings fields_of(char delimiter, std::string_view line) {
  FieldSplitter splitter(delimiter);
  const std::vector<std::string_view>& fields = splitter.split(line);
  return {fields.begin(), fields.end()};
}

TEST(Tokens, ReadIdsOfEveryLength) {
  std::string digits;
  for (const char digit : std::string("918273645546372819")) {
    digits += digit;
    std::string padded = digits;
    padded.append("\t").append(digits).append(8, '\n');
    Tokens tokens(std::string_view(padded).substr(0, padded.size() - 8));
    EXPECT_EQ(tokens.take_vertex(INT64_MAX), std::stoll(digits) - 1);
    EXPECT_EQ(tokens.take_vertex(INT64_MAX), std::stoll(digits) - 1);
    EXPECT_FALSE(tokens.any_left());
  }
}

TEST(Tokens, NoOtherByteCountsAsADigit) {
  for (int byte = 0; byte < 256; ++byte) {
    const char c = static_cast<char>(byte);
    if (is_digit(c) || is_blank(c)) continue;
    const std::string padded = std::string("12") + c + "3" + std::string(8, '\n');
    EXPECT_THROW(Tokens(std::string_view(padded).substr(0, 4)).take_vertex(99999), BadLine) << byte;
  }
}

TEST(Tokens, OnlyWellFormedUtf8Passes) {
  EXPECT_TRUE(is_utf8("a\xC2\x80\xE0\xA0\x80\xF0\x90\x80\x80\xF4\x8F\xBF\xBF"));
  for (const char* text :
       {"\x80", "\xC1\xBF", "\xE0\x9F\xBF", "\xED\xA0\x80", "\xF4\x90\x80\x80", "\xE2\x88"}) {
    EXPECT_FALSE(is_utf8(text)) << shown(text);
  }
}

TEST(Metis, SkipsSizesFurtherWeightsEdgeWeightsAndComments) {
  const std::string text = "9 4 7 2 30\r\n% between\n9 5 7 3 1.5 1 30 % after\n\t9 6 7 2 1.5";
  EXPECT_EQ(read_metis({3, true, 2, true}, text, {{1}, {0, 2}, {1}}), "");
}

TEST(Metis, BlankLinesAreVerticesUnlessOnlySpacingFitsTheHeader) {
  EXPECT_EQ(read_metis({5}, "\n3\n2\n\n\n\n\n", {{}, {2}, {1}, {}, {}}), "");
  EXPECT_EQ(read_metis({3}, "2\n1\n", {{1}, {0}, {}}), "");
  EXPECT_EQ(read_metis({2}, "\n2\n\n1\n", {{1}, {0}}), "");
  EXPECT_EQ(read_metis({2, false, 1}, "5 2\n\n6 1\n", {{1}, {0}}), "");
  EXPECT_EQ(read_metis({3}, "\n3\n2\n1\n"),
            "the header promises 3 vertices, the file has more (a blank line is a vertex)");
}

TEST(Metis, ErrorsNameTheFirstBadLine) {
  EXPECT_EQ(read_metis({3}, "2\n% c\n1 4\nx\n"),
            "line 4: vertex id 4 is out of range; ids run from 1 to 3");
  EXPECT_EQ(read_metis({2, false, 0, true}, "2 1\n1\n"), "line 3: an edge weight is missing");
  EXPECT_EQ(read_metis({4}, "2\n1\n"), "the header promises 4 vertices, the file has 2");
  EXPECT_EQ(read_metis({2}, "2\n1\n% c\n1\n").substr(0, 8), "line 5: ");
}

TEST(Metis, WrittenLinesReadBack) {
  Random random(3);
  TestGraph graph = sparse_graph(random, 40, 50, 1);
  const Csr rows = rows_of(graph, even_distribution(40, 1), 0);
  for (std::vector<int>& row : graph.neighbours) std::sort(row.begin(), row.end());
  EXPECT_EQ(read_metis({40}, metis_lines(rows, 0, 40, {}), graph.neighbours), "");
}

TEST(Lines, ALineIsRefusedAsSoonAsItPassesTheLimit) {
  PairParser parser(PairDialect::kDimacs, 2, 1);
  EXPECT_TRUE(parser.feed("e 1 2\nc" + std::string(kMaxLineBytes - 1, ' ')));
  EXPECT_FALSE(parser.feed(" "));
  try {
    simulate(1, 0, [&](Communicator& comm) { parser.finish(comm, Pairs::kEdges); });
    FAIL();
  } catch (const InputError& error) {
    EXPECT_STREQ(error.what(), "line 3: longer than the limit of 1048576 bytes");
  }
}

TEST(Fields, QuotesPaddingAndRemarks) {
  EXPECT_EQ(fields_of(',', R"( a b , "c,""d""" ,,e,,)"), (Strings{"a b", R"(c,"d")", "", "e"}));
  EXPECT_EQ(fields_of('\t', "\ta \t\"\""), (Strings{"", "a"}));
  EXPECT_EQ(fields_of(' ', "\"a b\"\t #c {'w': 1}"), (Strings{"a b", "#c"}));
  EXPECT_THROW(fields_of(',', R"(a,"b"")"), BadLine);
  EXPECT_EQ(fields_of(',', R"("a"b,c)"), (Strings{R"("a"b)", "c"}));
  EXPECT_THROW(fields_of(',', R"("a,"b,c)"), BadLine);
}

std::string read_column(const Strings& texts, const Numbers& expected = {}) {
  return error_of([&](Communicator& comm, int /*seed*/) {
    NumberColumn column;
    const Distribution shares = even_distribution(static_cast<int>(texts.size()), comm.size());
    for (auto i = shares.starts[comm.rank()]; i < shares.starts[comm.rank() + 1]; ++i) {
      column.add(texts[i], i);
    }
    const Numbers numbers = column.finish(comm, 1);
    EXPECT_EQ(numbers.rounded, expected.rounded);
    std::visit(
        [&](const auto& all) {
          const std::decay_t<decltype(all)> share(all.begin() + shares.starts[comm.rank()],
                                                  all.begin() + shares.starts[comm.rank() + 1]);
          EXPECT_EQ(std::get<std::decay_t<decltype(all)>>(numbers.values), share);
        },
        expected.values);
  });
}

TEST(Numbers, StayWholeAsLongAsTheyCan) {
  EXPECT_EQ(read_column({"+7",
                         "\xE2\x88\x92"
                         "3",
                         "9223372036854775807"},
                        {WholeNumbers{7, -3, INT64_MAX}}),
            "");
  EXPECT_EQ(read_column({"7", "2e+20", "10000000000000000000000"}, {RealNumbers{7, 2e20, 1e22}}),
            "");
  EXPECT_EQ(read_column({"9007199254740993", ".5"}, {RealNumbers{0x1p53, 0.5}, true}), "");
}

TEST(Numbers, ACommaNeedsEvidence) {
  EXPECT_EQ(read_column({"1,234", "0,5"}, {RealNumbers{1.234, 0.5}}), "");
  const auto error = [](const Strings& texts) {
    try {
      simulate(1, 0, [&](Communicator& comm) {
        NumberColumn column;
        for (std::size_t i = 0; i < texts.size(); ++i) column.add(texts[i], static_cast<int>(i));
        column.finish(comm, 1);
      });
    } catch (const InputError& cause) {
      return std::string(cause.what());
    }
    return std::string();
  };
  EXPECT_EQ(error({"7", "1,234"}).find("line 2: the weight '1,234' is ambiguous"), 0);
  EXPECT_EQ(error({"0,5", "1.234"}).find("line 1: the weight '0,5' has a comma"), 0);
}

TEST(Clocks, OnlyTheDayIsLeftToADateParser) {
  Keys times;
  for (const char* text : {"1 Mar 2024 9:30 PM", "2024-03-01T23:59:58.000000001+01:00", "12:00:01",
                           "2024-03-01", "25:00", "9:7"}) {
    times.add_name(text);
  }
  const Clocks clocks = split_clocks(times);
  std::string rests;
  for (std::size_t i = 0; i < times.codes.size(); ++i) rests += clocks.rests.text(i) + '|';
  EXPECT_EQ(rests, "1 Mar 2024 01:00 PM|2024-03-01T13:00+01:00|12:00|2024-03-01|25:00|9:7|");
  EXPECT_EQ(clocks.nanoseconds,
            (Buffer<std::int64_t>{30'600'000'000'000, 39'598'000'000'001, 1'000'000'000, 0, 0, 0}));
}

void expect_numbering(const std::string& text, const WideIds& ids) {
  const auto program = [&](Communicator& comm, int seed) {
    TableLayout layout;
    layout.first_listed = 0;
    TableParser parser(layout, 0);
    feed_share(parser, comm, text, seed);
    const Table table = parser.finish(comm, /*may_be_cut=*/false).value_or(Table());
    const Numbering numbering = number_keys(comm, table.keys, {});
    const auto starts = comm.running_totals(static_cast<std::int64_t>(numbering.ids.size()));
    EXPECT_EQ(numbering.ids,
              WideIds(ids.begin() + starts[comm.rank()], ids.begin() + starts[comm.rank() + 1]));
  };
  EXPECT_EQ(error_of(program), "");
}

TEST(Numbering, NumbersRiseAndNamesFollowTheirFirstAppearance) {
  expect_numbering("30 -2\n999999999999999999 30\n31 7\n", {2, 0, 4, 2, 3, 1});
  expect_numbering("30 z\n7 30\n007 a\nz 7\n", {0, 1, 2, 0, 3, 4, 1, 2});
}

}  // namespace
}  // namespace disredu::testing
