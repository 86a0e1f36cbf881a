// JCAMP-DX 4.24 and 5: ##XYDATA=(X++(Y..Y)), plain or compressed, and ##XYPOINTS=(XY..XY).

#include "problems/tables/jcamp.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>

#include "core/text.h"
#include "problems/tables/numbers.h"

namespace primitiva::internal {
namespace {

struct Line {
  std::size_t number = 0;
  std::string_view text;
};

/// "##NAME=value", and the lines up to the next.
struct Entry {
  Line value;
  std::vector<Line> lines;
};
using Entries = std::multimap<std::string, Entry>;

/// A label holds for its own block, from ##TITLE to ##END. Blocks may be nested.
std::deque<Entries> read_blocks(std::string_view text) {
  std::deque<Entries> blocks(1);
  std::vector<Entries*> open{&blocks.front()};
  Entry* current = nullptr;
  for (std::size_t number = 1; !text.empty(); ++number) {
    std::string_view line = take_line(text);
    line = trim(line.substr(0, line.find("$$")));
    if (const std::size_t equals = line.find('=');
        line.starts_with("##") && equals != std::string_view::npos) {
      std::string label = lower_case(line.substr(2, equals - 2));
      std::erase_if(label, [](char c) { return c == ' ' || c == '-' || c == '_' || c == '/'; });
      if (label == "title") open.push_back(&blocks.emplace_back());
      current =
          &open.back()->emplace(label, Entry{{number, trim(line.substr(equals + 1))}, {}})->second;
      if (label == "end" && open.size() > 1) open.pop_back();
    } else if (current != nullptr && !line.empty()) {
      current->lines.push_back({number, line});
    }
  }
  return blocks;
}

/// A number, whose first character may be a letter that stands for a kind, a sign and a digit.
struct Token {
  enum class Kind { value, difference, repeat };

  Kind kind = Kind::value;
  double number = 0;
};

/// In compressed lines, E and e are digits, and start no exponent.
std::vector<Token> split_tokens(const Line& line, bool is_compressed) {
  using enum Token::Kind;
  constexpr std::array<std::tuple<std::string_view, Token::Kind, const char*>, 5> letters{
      {{"@ABCDEFGHI", value, ""},
       {"@abcdefghi", value, "-"},
       {"%JKLMNOPQR", difference, ""},
       {"%jklmnopqr", difference, "-"},
       {" STUVWXYZs", repeat, ""}}};
  std::vector<Token> tokens;
  const std::string_view text = line.text;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t start = at++;
    if (is_space(text[start]) || text[start] == ',' || text[start] == ';') continue;
    if (text[start] == '?') {
      tokens.push_back({value, std::nan("")});
      continue;
    }
    const auto skip_digits = [&] {
      at = std::min(text.find_first_not_of("0123456789.", at), text.size());
    };
    skip_digits();
    if (!is_compressed && at + 1 < text.size() && (text[at] == 'E' || text[at] == 'e')) {
      at += 2;
      skip_digits();
    }
    Token::Kind own_kind = value;
    std::string digits(text.substr(start, at - start));
    for (const auto& [characters, kind, sign] : letters)
      if (const std::size_t digit = characters.find(text[start]); digit != std::string_view::npos) {
        digits = fmt::format("{}{}{}", sign, digit, digits.substr(1));
        own_kind = kind;
        break;
      }
    const auto number = parse_number(digits);
    if (!number || !std::isfinite(number->value))
      fail_at(line.number,
              fmt::format("{} is not a number of JCAMP-DX", quote(text.substr(start, at - start))));
    tokens.push_back({own_kind, number->value});
  }
  return tokens;
}

bool has_compression(const std::vector<Line>& lines) {
  return std::ranges::any_of(lines, [](const Line& line) {
    for (std::size_t i = 0; i < line.text.size(); ++i) {
      const char c = line.text[i];
      const bool is_exponent = (c == 'E' || c == 'e') && line.text.find_first_of("+-", i) == i + 1;
      if (c == '@' || c == '%' || (is_letter(c) && !is_exponent)) return true;
    }
    return false;
  });
}

class Spectrum {
public:
  Spectrum(const Entries& entries, const Entry& data) : entries_(entries), data_(data) {
    for (const char* label : {"xunits", "yunits"}) {
      const auto found = entries.find(label);
      table_.names.emplace_back(found != entries.end() ? found->second.value.text : "");
    }
  }

  Table read() {
    std::string form(data_.value.text);
    std::erase(form, ' ');
    if (form == "(XY..XY)")
      read_pairs();
    else if (form == "(X++(Y..Y))")
      read_runs();
    else
      fail_at(data_.value.number,
              fmt::format("JCAMP-DX data of the form {} cannot be read; export x and y as CSV",
                          quote(form)));
    const auto count = static_cast<double>(f().size());
    if (count == 0 || count != number("NPOINTS", count))
      fail_at(data_.lines.empty() ? data_.value.number : data_.lines.back().number,
              fmt::format("the JCAMP-DX spectrum ends after {} points, and ##NPOINTS is {}", count,
                          number("NPOINTS", count)));
    const double factor = number("YFACTOR", 1);
    for (std::size_t i = 0; i < f().size(); ++i) {
      f()[i] *= factor;
      if (std::isinf(f()[i]) || !std::isfinite(x()[i]))
        fail_at(table_.lines[i], "a value overflows when it is scaled");
    }
    return std::move(table_);
  }

private:
  std::vector<double>& x() { return table_.columns[0]; }
  std::vector<double>& f() { return table_.columns[1]; }

  double number(const char* label, std::optional<double> otherwise = std::nullopt) const {
    const auto found = entries_.find(lower_case(label));
    if (found == entries_.end() && otherwise) return *otherwise;
    const auto value =
        found != entries_.end() ? parse_number(found->second.value.text) : std::nullopt;
    if (!value || !std::isfinite(value->value))
      fail_at(found != entries_.end() ? found->second.value.number : data_.value.number,
              fmt::format("the JCAMP-DX spectrum needs a number for ##{}", label));
    return value->value;
  }

  void add(double at, double value, std::size_t line) {
    if (f().size() == max_table_rows)
      fail_at(line, fmt::format("the limit is {} points", max_table_rows));
    x().push_back(at);
    f().push_back(value);
    table_.lines.push_back(static_cast<std::uint32_t>(line));
  }

  void read_pairs() {
    const double factor = number("XFACTOR", 1);
    for (const Line& line : data_.lines) {
      const std::vector<Token> tokens = split_tokens(line, false);
      if (tokens.size() % 2 != 0) fail_at(line.number, "an x has no y");
      for (std::size_t i = 0; i < tokens.size(); i += 2)
        add(factor * tokens[i].number, tokens[i + 1].number, line.number);
    }
  }

  /// Each line has an x, which is only a check, and then values at even steps. After a line that
  /// ends in a difference, the next starts with the same value again.
  void read_runs() {
    const double count = number("NPOINTS");
    const double first = number("FIRSTX");
    const double step = (number("LASTX") - first) / (count - 1);
    const double factor = number("XFACTOR", 1);
    const bool is_compressed = has_compression(data_.lines);
    const auto next_x = [&] { return first + step * static_cast<double>(f().size()); };
    Token last;
    for (const Line& line : data_.lines) {
      const std::vector<Token> tokens = split_tokens(line, is_compressed);
      if (tokens.size() < 2 || tokens[1].kind != Token::Kind::value)
        fail_at(line.number, "a line of a JCAMP-DX spectrum starts with an x and a value");
      const bool repeats = last.kind == Token::Kind::difference;
      const bool is_done = static_cast<double>(f().size()) == count;
      // Writers round the x, and some give that of the point before.
      if ((repeats && !is_done &&
           std::abs(tokens[1].number - f().back()) > 1e-9 * std::abs(f().back())) ||
          !(std::abs(factor * tokens[0].number - next_x()) <=
            2 * std::abs(step) + std::abs(factor)))
        fail_at(line.number,
                "it does not go on from the line before, so the JCAMP-DX spectrum is damaged");
      if (repeats) last = tokens[1];
      for (const Token& token : std::span(tokens).subspan(repeats ? 2 : 1)) {
        const bool is_repeat = token.kind == Token::Kind::repeat;
        if (!is_repeat) last = token;
        const double n_more = is_repeat ? token.number - 1 : 1;
        if (static_cast<double>(f().size()) + n_more > std::min<double>(count, max_table_rows))
          fail_at(line.number,
                  "the JCAMP-DX spectrum has more points than ##NPOINTS or the limit allows");
        for (auto n = static_cast<std::size_t>(n_more); n > 0; --n)
          add(next_x(), last.number + (last.kind == Token::Kind::difference ? f().back() : 0),
              line.number);
      }
    }
  }

  const Entries& entries_;
  const Entry& data_;
  Table table_{{{}, {}}, {}};
};

}  // namespace

std::optional<Table> parse_jcamp(std::string_view text) {
  if (!trim(text).starts_with("##") && !trim(text).starts_with("$$")) return std::nullopt;
  const std::deque<Entries> blocks = read_blocks(text);
  const Entries* own_block = nullptr;
  const Entry* data = nullptr;
  const Entry* peaks = nullptr;
  for (const Entries& block : blocks)
    for (const auto& [label, entry] : block) {
      if (label == "peaktable" || label == "peakassignments") peaks = &entry;
      if (label == "ntuples")
        fail_at(entry.value.number, "JCAMP-DX ##NTUPLES hold several curves; export one as CSV");
      if (label != "xydata" && label != "xypoints") continue;
      if (data != nullptr)
        fail_at(std::max(entry.value.number, data->value.number),
                "a second JCAMP-DX spectrum starts here; save each in a file of its own");
      data = &entry;
      own_block = &block;
    }
  if (data != nullptr && !data->lines.empty() && data->lines.back().text.end() == text.end())
    fail_at(data->lines.back().number,
            "the JCAMP-DX spectrum has no ##END=, and may have been cut off");
  if (data != nullptr) return Spectrum(*own_block, *data).read();
  if (peaks != nullptr)
    fail_at(peaks->value.number, "a JCAMP-DX table of peaks is no curve, and has no integral");
  return std::nullopt;
}

}  // namespace primitiva::internal
