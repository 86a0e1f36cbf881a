#include "integrators/io/envelope.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include <bit>
#include <boost/crc.hpp>

namespace primitiva::internal {
namespace {

using nlohmann::json;

constexpr std::string_view format_name = "primitiva-model";
/// Models nest up to eleven levels deep.
constexpr int max_depth = 16;

/// Covers the values, not their spelling, so a file that was only laid out anew still opens.
void add_to(boost::crc_32_type& crc, const json& value) {
  if (value.is_number()) {
    const auto bits = std::bit_cast<std::uint64_t>(value.get<double>() + 0.0);  // −0 counts as 0.
    for (unsigned shift = 0; shift < 64; shift += 8)
      crc.process_byte(static_cast<unsigned char>(bits >> shift));
  } else if (value.is_structured()) {
    crc.process_byte('[');
    for (auto item = value.begin(); item != value.end(); ++item) {
      if (value.is_object()) crc.process_bytes(item.key().data(), item.key().size());
      add_to(crc, *item);
    }
    crc.process_byte(']');
  } else {
    const std::string text = value.is_string() ? value.get<std::string>() : value.dump();
    crc.process_bytes(text.data(), text.size());
  }
}

std::string checksum(const json& content) {
  boost::crc_32_type crc;
  add_to(crc, content);
  return fmt::format("{:08x}", crc.checksum());
}

void check_depth(const json& value, int depth) {
  if (depth > max_depth) throw Error("it is not a Primitiva model: it nests too deeply");
  if (value.is_structured())
    for (const json& item : value) check_depth(item, depth + 1);
}

json parse(std::string_view text) {
  if (text.empty()) throw Error("it is empty");
  try {
    return json::parse(text);
  } catch (const json::parse_error& error) {
    if (error.byte > text.size()) throw Error("it is truncated: the JSON ends too early");
    throw Error(fmt::format("it is not valid JSON at byte {}", error.byte));
  } catch (const json::exception&) {
    throw Error("it holds a number that is too large");
  }
}

}  // namespace

std::string seal(json content, int version) {
  content["format"] = format_name;
  content["version"] = version;
  // Bytes that are not UTF-8 are replaced before they are summed.
  for (json& value : content)
    if (value.is_string())
      value = json::parse(value.dump(-1, ' ', false, json::error_handler_t::replace));
  content["checksum"] = checksum(content);

  // One key a line, with the short values first, so that `head` shows what a file is.
  std::string text = "{";
  for (const bool structured : {false, true})
    for (const auto& [key, value] : content.items())
      if (value.is_structured() == structured)
        text += fmt::format("{}\n\"{}\": {}", text.size() > 1 ? "," : "", key, value.dump());
  return text + "\n}\n";
}

json unseal(std::string_view text) {
  json content = parse(text);
  check_depth(content, 0);
  if (!content.is_object() || content["format"] != format_name)
    throw Error("it is not a Primitiva model");
  const json& version = content["version"];
  if (version.is_number() && version > model_format_version)
    throw Error(
        fmt::format("its format version {} is newer than {}, the last that this release "
                    "reads; upgrade Primitiva",
                    version.dump(), model_format_version));
  if (version != 1 && version != 2 && version != 3 && version != 4 &&
      version != model_format_version)
    throw Error("its format version is missing or unknown");
  const json stated = content["checksum"];
  content.erase("checksum");
  if (stated != checksum(content))
    throw Error("it was edited or damaged: its checksum does not match; fit it again");
  return content;
}

}  // namespace primitiva::internal
