#include "problems/tables/data_files.h"
#include "tests/support.h"

namespace primitiva::test {
namespace {

using namespace std::string_literals;

internal::Data data_from(const std::string& text,
                         const internal::Selection& selection = {{"1", "2"}, true}) {
  return internal::order_samples(internal::parse_table(text, selection));
}

std::string as_utf16(const std::string& text, bool big_endian) {
  std::string bytes = big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char c : text) bytes += big_endian ? std::string{0, c} : std::string{c, 0};
  return bytes;
}

TEST(DataFiles, GiveTheSameHoweverTheyWereSaved) {
  for (
      const std::string& text :
      {"0,1\n0.5,-0.002\n2,1500\n"s, "x;f\r\n0;1\r\n0,5;-0,002\r\n2;1500"s,
       "x\tf\r0\t1\r0,5\t-2E-3\r2\t1,5E+03\r"s,
       "  0.0D0   1.0D+00\n  5.0d-1  -2.0D-3\n  2.0+000  +1.5D3\n"s,
       "x\tf\n0\t1\n0,5\t-0,002\n2\t1 500\n"s, "0 1\n0,5 -0,002\n2 1500\n"s,
       "\xEF\xBB\xBF\"x\",\"f, in V\"\n\"0\",\"1\"\n\"0,5\",\"-0,002\"\n\"2\",\"1500\"\n"s,
       "Run 5, 2024\n\n# volts\nx,f,note\ns,V,\n0,1,a b\n,,\n0.5, -0.002 # low\n% gap\n2,1500,\"c, d\",\n\n"s,
       "sep=;\nx;f;sigma\n2;1.500,0;0,1\n0,5;−0,002;0,1\n0;1;0,1\n"s,
       "x,f\n0.5,-0.002\nx,f\n0,1\n0,1\n2,\"1,500.0\"\n"s,
       as_utf16("x\tf\r\n0\t1\r\n0.5\t-0.002\r\n2\t1500\r\n", false),
       as_utf16("0,1\n0.5,-0.002\n2,1500\n", true)}) {
    const internal::Data data = data_from(text);
    EXPECT_EQ(data.x, (std::vector{0.0, 0.5, 2.0})) << text;
    EXPECT_EQ(data.f, (std::vector{1.0, -0.002, 1500.0})) << text;
  }
}

TEST(DataFiles, GiveColumnsByNameOrNumber) {
  const std::string text = ",Speed,time\n0,5,1\n1,6,2\n";
  EXPECT_EQ(data_from(text, {{"time", "speed"}}).f, (std::vector{5.0, 6.0}));
  EXPECT_EQ(data_from(text, {{"3", "2"}}).x, (std::vector{1.0, 2.0}));
  EXPECT_TRUE(refuses([&] { return data_from(text, {{"time", "mass"}}); }, "'mass'"));
  EXPECT_TRUE(refuses([&] { return data_from("t,v\nn/a,1\n1,2\n2,3\n", {{"t", "v"}}); }, "line 2"));
  EXPECT_TRUE(refuses([&] { return internal::parse_table("x\nn/a\n1\n2\n", {{"1"}}); }, "line 2"));
}

TEST(DataFiles, NameTheLineThatTheyCannotRead) {
  for (const auto& [text, words] : std::vector<std::pair<std::string, const char*>>{
           {"0,1\n1,abc\n2,3\n", "line 2: 'abc'"},
           {"0,1\n1,\n2,3\n", "line 2: column 2 has no value"},
           {"x,f\n0,NaN\n1,2\n2,3\n", "line 2: 'NaN'"},
           {"x,f\nO.1,1\n1,2\n2,3\n", "line 2: 'O.1'"},
           {"x,f\n#DIV/0!,1\n1,2\n2,3\n", "line 2: '#DIV/0!'"},
           {"0 1\n#N/A 2\n2 3\n", "line 2: '#N/A'"},
           {"x,f\n0,\"1,000\"\n1,\"2,000\"\n", "line 2: the comma"},
           {"f,x\n5,1\n6,2\n", "--columns"},
           {"0,1\n1,2\ntotal,3\n", "line 3"},
           {"0,1\n1,2\n1,3\n", "line 3: x = 1 is also on line 2"},
           {"x,f\n0,5,1,5\n1,5,2,5\n", "line 2: it has 4 fields"},
           {"0;1,5\n1;2.5\n", "mixed"},
           {"1\t999\n2\t1,200\n", "line 2: the comma"},
           {",x,f\n0,0.5,1\n1,0.7,2\n", "--columns"},
           {"x,f\n1,2\n", "two"},
           {"x,f\n", "no row"},
           {"PK\3\4\0\0\1"s, "not a text file"}})
    EXPECT_TRUE(refuses([&, bytes = text] { return data_from(bytes); }, words)) << text;
}

}  // namespace
}  // namespace primitiva::test
