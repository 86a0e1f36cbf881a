#pragma once

#include <string>
#include <string_view>
#include <vector>

/// A table's text as lines of fields, by RFC 4180 and by what people add to it.
namespace primitiva::internal {

using Fields = std::vector<std::string_view>;

/// Throws, with the line before the cause.
[[noreturn]] void fail_at(std::size_t line, const std::string& cause);

/// One line, or several if a field in quotes holds line breaks. Its views are into the text.
struct Record {
  std::size_t line = 0;  ///< The first, from 1.
  std::string_view text;
  /// Without the quotes and blanks around them, a comment after the last, and empty ones at the
  /// end.
  Fields fields;
  std::size_t width = 0;  ///< The count with those empty ones.
  /// It starts with a comment's mark. The fields are then those of what follows the mark.
  bool is_comment = false;
};

/// Whether a mark with no blank after it, as in "#1", starts a comment.
enum class CloseMarks { comment, text };

class Records {
public:
  /// A `separator` of ' ' stands for any run of blanks.
  Records(std::string_view text, char separator, CloseMarks marks = CloseMarks::comment)
      : rest_(text), separator_(separator), marks_(marks) {}

  /// Reads the next record that has fields. False at the end.
  bool next(Record& record);
  /// What has not been read.
  std::string_view rest() const { return rest_; }

private:
  std::string_view rest_;
  char separator_;
  CloseMarks marks_;
  std::size_t line_ = 0;
};

/// The fields of one line, whatever it starts with.
Fields split_fields(std::string_view line, char separator);

}  // namespace primitiva::internal
