#include "core/text.h"
#include "problems/tables/samples.h"
#include "tests/support.h"

namespace primitiva::test {
namespace {

using namespace std::string_literals;

MeasuredData data_from(const std::string& text, const DataOptions& options = {}) {
  return internal::parse_data(internal::decode_text(text), options);
}

struct File {
  std::string text;
  DataOptions options = {};
};

void expect_samples(const std::vector<File>& files, const std::vector<double>& x,
                    const std::vector<double>& f) {
  for (const auto& [text, options] : files) try {
      const MeasuredData data = data_from(text, options);
      ASSERT_EQ(data.x.size(), x.size()) << text;
      for (std::size_t i = 0; i < x.size(); ++i) {
        EXPECT_DOUBLE_EQ(data.x[i], x[i]) << text;
        EXPECT_DOUBLE_EQ(data.f[i], f[i]) << text;
      }
    } catch (const Error& error) {
      ADD_FAILURE() << text << "is refused: " << error.what();
    }
}

void expect_refusals(const std::vector<std::pair<File, const char*>>& files) {
  for (const auto& entry : files)
    EXPECT_TRUE(
        refuses([&] { return data_from(entry.first.text, entry.first.options); }, entry.second))
        << entry.first.text;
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
       as_utf16("0,1\n0.5,-0.002\n2,1500\n", true),
       as_utf16("0,1\n0.5,-0.002\n2,1500", false).substr(2),
       as_utf16("0,1\n0.5,-0.002\n2,1500", true).substr(2)}) {
    const MeasuredData data = data_from(text);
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
           {"0,1\n1,2\ntotal,3\n2,4\n", "line 3"},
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

TEST(DataFiles, TakeQuotesMarksAndHeadersAsTheirWritersMeanThem) {
  const DataOptions named{{"t", "p"}};
  expect_samples(
      {{"id,run,t,p\n\"2\"\", steel\",1,0,5\n\"2\"\", steel\",2,0.5,6\n\"a\",3,2,7\n", named},
       {"t,p,note\n0,5,\"one\n\n# two\nthree, \"\"4\"\"\"\n0.5,6,\n2,7,it's \"so\n"},
       {"\"t\nin s\",p\n0,5\n0.5,6\n2,7"},
       {"Run #,t,p\nrun #1,0,5\nrun #2,0.5,6 # low, but fine\nrun #3,2,7\n", named},
       {"id,t,p\n#1,0,5\n#2,0.5,6\n#3,2,7\n", named},
       {"#,t,p\n1,0,5\n2,0.5,6\n3,2,7\n", named},
       {"t,p\n0,5\n#0.2,99\n0.5,6\n2,7\n"},
       {"run #1 0 5\nrun #2 0.5 6\nrun #3 2 7\n", {{"3", "4"}}},
       {"# made today\n# q,t,p\n9,0,5\n9,0.5,6\n9,2,7\n", named},
       {"# q t p\n9,0,5\n9,0.5,6\n9,2,7\n", named},
       {"# q, t, p\n# in SI\n9 0 5\n9 0.5 6\n9 2 7\n", named},
       {"     t  p\n7  0.0  5\n3  0.5  6\n9  2.0  7\n", named},
       {"   t (s)  air p\n0    0.0      5\n1    0.5      6\n2    2.0      7\n", {{"t", "air p"}}},
       {"\"t\" \"p\"\n\"1\" 0 5\n\"2\" 0.5 6\n\"3\" 2 7\n", named},
       {",0,1\n0,0,5\n1,0.5,6\n2,2,7\n", {{"2", "3"}}},
       {"q [W / m] t (s) p\n9 0 5\n9 0.5 6\n9 2 7\n", named},
       {"wall q  t  p\n9 0 5\n9 0.5 6\n9 2 7\n", named},
       {"t p note\n0 5\n0.5 6 run 2 of 3\n2 7 ok\n", named},
       {"t,p,q\n0,5,1\n0.5,6\n2,7,1\n"},
       {"t,q,p\n0,9,5\n0.5,9,6\n2,9,7\n", {.name = "p"}}},
      {0, 0.5, 2}, {5, 6, 7});
}

TEST(DataFiles, AreRefusedWhereAValueMayHaveMovedOrBeenCut) {
  expect_refusals(
      {{{"t p q\n0 1 10\n1   10\n2 1 10\n3 1 10\n"}, "line 3: it has 2 fields"},
       {{"t p\n0 900\n1 950\n2 1 000\n"}, "line 4: it has 3 fields"},
       {{"t,p\n0.5,900\n1.5,1,000\n"}, "line 3: it has 3 fields"},
       {{"t,p,q\n0,100,1\n1,100,1\n2,1"}, "line 4"},
       {{"t,p,state\n0,100,on\n1,100,on\n2,1"}, "cut off"},
       {{"0,1.25e+03\n1,1.26e+03\n2,1.27e+03\n3,1.28e+03\n4,1.29"}, "line 5"},
       {{"Station\n40.0 100.0 1500 m\n2020 1 12.0 500 0\n2020 1 12.5 510 0\n"},
        "line 2 is a title"},
       {{"Unnamed: 0,t,p\n0,0,1\n1,0.5,2\n"}, "--columns 2,3"},
       {{"Sample No.;t;p\n1;0;1\n2;0,5;2\n"}, "--columns 2,3"},
       {{"     t  p\n4  0.0  1\n8  0.5  2\n"}, "--columns 2,3"},
       {{"t,p\n0,0.0,1\n1,0.5,2\n"}, "--columns 2,3"},
       {{"t,p\n1,5.5,0\n2,6.5,0\n", {{"t", "p"}}}, "2 names for 3 columns"},
       {{"wall time p q\n0 1 2\n1 2 3\n", {{"time", "p"}}}, "4 names for 3 columns"},
       {{"t,p,p\n0,1,2\n1,2,3\n", {{"t", "p"}}}, "both named"},
       {{"id,t,p\na,0,1\n#b,1,2\nc,2,3\n", {{"t", "p"}}}, "line 3: it could be a row or a comment"},
       {{"0,1\n400.0,5.0\n401.0,5.0\n402.0,5.0\n"}, "pandas"},
       {{"x;y\n0;980\n1;990\n2;1.000\n"}, "line 4: the point could mark"},
       {{"k,x\n0,0\n1,0.25\n", {.name = "k"}}, "--columns 2,1"},
       {{"0;2,5-\n1;3,5-\n"}, "line 1: '2,5-' in column 2"},
       {{"0 1 2 3 4\n5 5 5 5 5\n"}, "transposed"},
       {{"t,q,p\n0,9,5\n1,9,6\n", {.name = "k"}}, "'k'"}});
}

TEST(DataFiles, CountTimeFromTheFirstRow) {
  const auto hourly = [](const std::string& text, std::vector<std::string> columns = {}) {
    return File{text, {.columns = std::move(columns), .time_unit = 3600}};
  };
  File by_option = hourly("03/01/2020 23:00,5\n03/02/2020 00:00,6\n03/02/2020 02:00,7\n");
  by_option.options.date_order = DateOrder::mdy;
  expect_samples(
      {hourly("2020-02-28T23:00:00Z,5\n2020-02-29T00:00:00.000Z,6\n2020-02-29T02:00Z,7\n"),
       hourly("t,p\n2020-03-29 01:00+01:00,5\n2020-03-29 03:00+02:00,6\n2020-03-29 03:00 UTC,7\n"),
       hourly("2020-10-25 02:00 CEST 5\n2020-10-25 02:00 CET 6\n2020-10-25 04:00 CET 7\n"),
       hourly("2020-10-25 02:00:00 +0200 5\n2020-10-25 02:00:00 +0100 6\n2020-10-25 04:00:00 +0100 "
              "7\n"),
       hourly("Datum;Zeit;P\n01.03.2020;23:00;5\n01.03.2020;24:00;6\n02.03.2020;02:00;7\n",
              {"Zeit", "P"}),
       hourly("12/31/2019 11:00 PM,5\n1/1/2020 12:00 AM,6\n1/1/2020 2:00 AM,7\n"),
       hourly("12/31/19 11:00:00 AM 5\n12/31/19 12:00:00 PM 6\n12/31/19 2:00:00 PM 7\n"),
       hourly("Date (DD/MM/YYYY),p\n01/03/2020 23:00,5\n02/03/2020 00:00,6\n02/03/2020 02:00,7\n"),
       hourly("31-Dec-2019 23:00;5\n\"Jan 1, 2020 00:00\";6\n1 January 2020 02:00;7\n"),
       hourly("time p\n2020-03-01 00:00 5\n2020-03-01 01:00 6\n2020-03-01 03:00 7\n",
              {"time", "p"}),
       hourly(",p,q\n2020-03-01 00:00,5,1\n2020-03-01 01:00,6,1\n2020-03-01 03:00,7,1\n"),
       hourly("time,date,p\n23:00,2020-01-01,5\n00:00,2020-01-02,6\n02:00,2020-01-02,7\n"),
       hourly(
           "date,day,time,p\n2020-01-01,We,23:00,5\n2020-01-02,Th,00:00,6\n2020-01-02,Th,02:00,7\n",
           {"date", "p"}),
       hourly("t [min:sec],p\n00:00,5\n60:00,6\n180:00,7\n"),
       hourly("0 days 23:00:00,5\n1 days 00:00:00,6\n1 days 02:00:00,7\n"),
       hourly("23:00,5\n00:00,6\n02:00,7\n"), hourly("35:00:00,5\n36:00:00,6\n38:00:00,7\n"),
       hourly("202002292300,5\n202003010000,6\n202003010200,7\n"), by_option},
      {0, 1, 3}, {5, 6, 7});
  expect_refusals(
      {{{"03/01/2020,5\n03/02/2020,6\n"}, "line 2: day, month and year cannot be told apart"},
       {{"13/01/2020,5\n01/14/2020,6\n"}, "line 2: the date does not have the order dmy"},
       {{"2021-02-28,5\n2021-02-29,6\n"}, "line 2: '2021-02-29' is not a date"},
       {{"2020-03-01 10:00Z,5\n2020-03-01 11:00,6\n"}, "line 2: it is not known how far"},
       {{"2020-10-25 02:00,5\n2020-10-25 02:30,6\n2020-10-25 02:00,7\n"}, "clock was put back"},
       {{"10:00,5\n12:00,6\n11:00,7\n"}, "line 3: the time goes back"},
       {{"TIMESTAMP,RECORD,p\n2020-01-01 00:00,100,2\n2020-01-01 00:01,101,2\n"}, "--columns 1,3"},
       {{"2020-01-01 12:00:00,123,2.5\n2020-01-01 12:00:01,124,2.5\n"}, "--columns 1,3"},
       {{"191230,2\n191231,2\n200101,2\n200102,2\n"}, "--time-unit"},
       {{"201911,2\n201912,2\n202001,2\n202002,2\n"}, "--time-unit"},
       {{"20200131,5\n20200201,6\n"}, "--time-unit"},
       {{"1158,5\n1159,6\n1200,7\n1201,8\n"}, "--time-unit"}});
}

TEST(DataFiles, LeaveOutWhatIsNamedAsMissingAndNoticeWhatIsNot) {
  expect_samples({{"0,5\n1,-9999.900391\n2,7\n3,NaN\n4,\n", {.missing = {"-9999.9", "nan", ""}}},
                  {"0;5\n1;-99,9\n2;7\n", {.missing = {"-99,9"}}}},
                 {0, 2}, {5, 7});
  EXPECT_EQ(data_from("0,5\n1,NA\n2,7\n", {.missing = {"NA"}}).warnings,
            std::vector{"1 of 3 rows was left out as missing"s});
  for (const char* marker : {"-9999", "-999.25", "-99.9", "99999", "1e30", "9.96921e36", "32767"})
    expect_refusals({{{fmt::format("0,0\n1,900\n2,{}\n3,400\n", marker)}, "line 3"}});
  expect_samples({{"0,90\n1,99\n2,95\n"}}, {0, 1, 2}, {90, 99, 95});
  expect_samples({{"0,1\n1,999\n2,2\n", {.notices_markers = false}}}, {0, 1, 2}, {1, 999, 2});
}

TEST(DataFiles, NeedARowThatIsNotTheHeader) {
  expect_refusals({{{"3/2/20 a=2\n# note\n3/2/20 a=2\n"}, "repeats the header"}});
}

TEST(DataFiles, MayBeSpectraAndScans) {
  const std::string head =
      "##TITLE=made "
      "up\n##JCAMP-DX=4.24\n##XFACTOR=0.5\n##YFACTOR=0.5\n##FIRSTX=10\n##LASTX=20\n##NPOINTS=6\n";
  const std::string runs = head + "##XYDATA=(X++(Y..Y))\n";
  expect_samples({{runs + "20 2 4 6 $$ plain\n32 6 6 -1.0E+01\n##END=\n"},
                  {runs + "20+2+4+6+6+6-10\n"},
                  {runs + "20BDFUa0\n"},
                  {runs + "20BKT\n28F%Tj6\n40a0\n##END=\n"},
                  {head + "##XYPOINTS=(XY..XY)\n20,2; 24,4; 28,6\n32,6 36,6 40,-10\n"},
                  {"A scan\n10 2 20 sample 7\n1 2 3 3\n3 -5\n"}},
                 {10, 12, 14, 16, 18, 20}, {1, 2, 3, 3, 3, -5});
  expect_refusals({{{runs + "20 2 4 6\n"}, "ends after 3 points"},
                   {{runs + "20BKT\n28G%Tj6\n"}, "line 10: it does not go on"},
                   {{runs + "20 2 4 6\n32 6 6 -1"}, "cut off"},
                   {{runs + "20 2 4 ? 6 6 6\n"}, "--missing '?'"},
                   {{runs + "20BZ999999999\n"}, "more points"},
                   {{head + "##PEAK TABLE=(XY..XY)\n1,2\n3,4\n"}, "table of peaks"},
                   {{"10 2 20\n1 2 3 3 3 5\n1 1 1 1 1 1\n"}, "start, step and end"}});
}

TEST(DataFiles, NeverTakeACountOfTheRowsForX) {
  for (const std::string name :
       {"Pt", "Scan", "Messpunkt", "frame_no", "t_id", "Step #", "Scan [n]", "Point (a.u.)"})
    expect_refusals({{{name + ",T,Im\n0,0,9\n1,30,8\n2,60,7\n"}, "may only number the rows"}});
  expect_refusals(
      {{{"Record,T,Im\n71,0,9\n72,30,8\n"}, "may only number the rows"},
       {{"1 0.0 9\n2 0.5 8\n3 1.0 3\n4 1.5 8\n5 2.0 1\n"}, "may only number the rows"},
       {{"when,scan,V\n1:00,7,1\n2:00,8,1\n3:00,9,1\n4:00,10,1\n5:00,11,1\n"}, "number the rows"}});
  for (const std::string name : {"x", "t", "Time", "time_s", "Lauf (m)", "depth"})
    expect_samples({{name + ",T,S\n0,9,1\n1,8,1\n2,7,1\n"}}, {0, 1, 2}, {9, 8, 7});
}

TEST(DataFiles, AreReadAsInstrumentsExportThem) {
  const std::string peaks = "[Peaks]\nPeak#\tTime\tArea\n1\t0.5\t120\n2\t1.5\t340\n\n";
  const std::string trace = "[Trace]\nPoints\t2\nTime (min)\tSignal\n0\t3\n2\t5\n\n";
  const DataOptions by_name{{"Time", "Signal"}};
  expect_samples(
      {{"x\tf\n0\t3\n2\t5\n>>>>>End of values<<<<<\n"},
       {"0,3\n2,5\nEnd of run 17\nOperator: someone\n"},
       {"Device: unit-1\0\0\0\0\r\nx;f\r\n0;3\r\n2;5\r\n"s},
       {",220.0\n0,3\n2,5\n"},
       {",220,254\n0,1,3\n2,1,5\n", {{"1", "3"}}},
       {peaks + trace, by_name},
       {trace + peaks, by_name},
       {peaks + trace + peaks, by_name},
       {"AUTO\tTOGGLE\tT\tgain\nPORT\tQUANT\t14\tport\n\tPt\tT\tIm\n\t#"
        "\ts\tA\n\t0\t0\t3\n\t1\t2\t5\n",
        {{"T", "Im"}}},
       {"n;Time, s;Signal, mV\n1;0;3\n2;2;5\n", by_name},
       {"x,note,f\n0,a,3\n2,\"say “hi”, 7, ok\",5\n", {{"x", "f"}}},
       {"“x”,“note”,“f”\n0,“a, b”,3\n2,c,5\n", {{"x", "f"}}},
       {"Na+K,f\n0,3\n2,5\n", {{"Na+K", "f"}}},
       {"##TITLE=both\n##BLOCKS=2\n##TITLE=peaks\n##NPOINTS=1\n##YFACTOR=7\n##PEAKTABLE=(XY..XY)\n"
        "1,1\n##END=\n##TITLE=curve\n##NPOINTS=2\n##XYPOINTS=(XY..XY)\n0,3\n2,5\n##END=\n##END="
        "\n"}},
      {0, 2}, {3, 5});
  std::string titles;
  for (int line = 0; line < 2001; ++line) titles += "title\n";
  expect_refusals({{{"x,f\n0,3\n1,4\nsensor,lost\n2,5\n", {{"x", "f"}}}, "line 4"},
                   {{"0,3\n1,4\n2O,5\n"}, "line 3"},
                   {{"0,3\n1,4\n2 s,5 V\n"}, "line 3"},
                   {{"x,f\n0,3\n1,4\nRestarted\nfirmware,v2\n2,5\n", {{"x", "f"}}}, "line 4"},
                   {{"Pt,T,Im\n1,0,9\n2,30,8\n4,60,7\n"}, "may only number the rows"},
                   {{"0,3\n1,4\0\0\0\0\n5,5\n"s}, "not a text file"},
                   {{trace + "[Other]\nTime (s)\tSignal\n7\t3\n9\t5\n", by_name}, "same names"},
                   {{"x,note,f\n0,a,3\n2,b, 7, c,5\n", {{"x", "f"}}}, "may hold the separator"},
                   {{titles + "0,3\n2,5\n"}, "the limit is 2000 lines of titles"}});
}

TEST(DataFiles, TakeNoValueForAZoneAndGuessNoDate) {
  const auto in_hours = [](std::vector<std::string> columns = {}) {
    return DataOptions{.columns = std::move(columns), .time_unit = 3600};
  };
  const std::string split = "#YY MM DD hh mm f\n2018 07 31 23 30 12\n2018 08 01 23 30 100\n";
  expect_samples(
      {{"time,f,g\n2020-03-01 10:00,+0012,1\n2020-03-02 10:00,+0100,1\n", in_hours({"time", "f"})},
       {"time,f,g\n2020-03-01 10:00,+0012,1\n2020-03-02 10:00,+0100,1\n", in_hours()},
       {"2020-03-01 10:00,+0012,1\n2020-03-02 10:00,+0100,1\n", in_hours({"1", "2"})},
       {"time,f,zone\n2020-10-03 10:00,12,ACST\n2020-10-04 11:00,100,ACDT\n", in_hours()},
       {"20-Mar-01,12\n20-Mar-02,100\n", {.time_unit = 3600, .date_order = DateOrder::ymd}},
       {"31-Mar-20,12\n01-Apr-20,100\n", in_hours()},
       {"12/31/68,12\n01/01/69,100\n", in_hours()},
       {"time,utc_offset,f\n2020-03-28 10:00,+01,12\n2020-03-29 11:00,2,100\n", in_hours()},
       {"12/31/99,12\n01/01/00,100\n", in_hours()},
       {"20200301T100000Z,12\n20200302T110000+0100,100\n", in_hours()},
       {"20200301T1000,12\n20200302T1000,100\n", in_hours()},
       {split, in_hours({"1+2+3+4+5", "6"})},
       {split, in_hours({"YY+MM+DD+hh+mm", "f"})},
       {"68,12,31,12\n69,1,1,100\n", in_hours({"1+2+3", "4"})}},
      {0, 24}, {12, 100});
  expect_refusals(
      {{{"20-Mar-01,1\n20-Mar-02,1\n"}, "--date-order ymd"},
       {{"01/13/50,1\n01/13/90,1\n"}, "century is not known"},
       {{"time,zone,f\n2020-10-04 01:00,LHST,1\n2020-10-04 03:00,LHDT,1\n"}, "not known how far"},
       {{"2020-03-01 10:00+01:00,1\n2020-03-01 11:00+99:99,1\n"}, "line 2"},
       {{"YEAR,DOY,f\n2020,1,1\n2020,2,3\n", in_hours({"YEAR+DOY", "f"})}, "in place 2"},
       {{"h,m,s,f\n10,1,5,1\n10,2,5,3\n", in_hours({"1+2+3", "4"})}, "in place 1"},
       {{"2020,3,1,0000,1\n2020,3,1,0010,1\n", in_hours({"1+2+3+4", "5"})}, "not the parts"},
       {{"2018 02 28 1\n2018 02 30 1\n", in_hours({"1+2+3", "4"})}, "not the parts of a time"}});
}

}  // namespace
}  // namespace primitiva::test
