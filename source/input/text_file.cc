#include <shoal/base/log.h>
#include <shoal/base/text.h>
#include <shoal/input/text_file.h>

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <cmath>
#include <sstream>
#include <utility>

namespace shoal {
namespace {

/// The text in UTF-8, or nothing if it is not in that encoding.
std::optional<std::string> decoded(std::string bytes, const char *encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  std::string text(3 * bytes.size() + 4, '\0');
  char *in = bytes.data();
  char *out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left > 0) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

bool is_blank(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

const char *utf16_encoding(std::string_view head) {
  if (head.starts_with("\xff\xfe")) return "UTF-16LE";
  if (head.starts_with("\xfe\xff")) return "UTF-16BE";
  if (head.size() < 4) return nullptr;
  if (head[0] != 0 && head[1] == 0 && head[3] == 0) return "UTF-16LE";
  return head[0] == 0 && head[1] != 0 && head[2] == 0 ? "UTF-16BE" : nullptr;
}

} // namespace

void require_file(const Path &path, const Location &cited) {
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) throw InputError(cited, path.string() + " is a folder. Name a file.");
  if (std::ifstream(path)) return;
  if (std::filesystem::exists(path, error))
    throw InputError(cited, "cannot read " + path.string() + ". Check its permissions.");
  std::vector<std::string> neighbours;
  for (const auto &entry :
       std::filesystem::directory_iterator(path.has_parent_path() ? path.parent_path() : ".", error))
    neighbours.push_back(entry.path().filename());
  throw InputError(cited, "there is no file " + path.string() + "." +
                              did_you_mean(path.filename().string(), neighbours) +
                              " A relative path starts from the file that holds it.");
}

TextFile::TextFile(const Path &path, const Location &cited) : name(path.string()) {
  require_file(path, cited);
  stream = std::make_unique<std::ifstream>(path, std::ios::binary);
  if (!std::filesystem::is_regular_file(path)) fail("this is not an ordinary file. Save the data to one.");
  bytes = std::filesystem::file_size(path);
  std::string head(std::min<std::size_t>(bytes, 4), '\0');
  stream->read(head.data(), static_cast<std::streamsize>(head.size()));
  stream->seekg(0);
  if (const char *encoding = utf16_encoding(head)) {
    const auto text = decoded(std::string(std::istreambuf_iterator<char>(*stream), {}), encoding);
    if (!text) fail("this UTF-16 text is damaged. Save the file again as UTF-8.");
    stream = std::make_unique<std::istringstream>(*text);
  }
}

bool TextFile::next_line(std::string &line) {
  constexpr int end = std::char_traits<char>::eof();
  constexpr int dos_end_mark = 0x1a;
  std::streambuf &buffer = *stream->rdbuf();
  line.clear();
  if (buffer.sgetc() == end) return false;
  ++line_number;
  bool plain = true;
  int c = buffer.sbumpc();
  for (; c != end && c != '\n' && c != '\r'; c = buffer.sbumpc()) {
    if (c == 0) fail("this is a binary file, where text was expected. Export it as text.");
    plain = plain && c < 0x80;
    if (c != dos_end_mark) line += static_cast<char>(c);
  }
  if (c == '\r' && buffer.sgetc() == '\n') buffer.sbumpc();
  abrupt = c == end;
  if (!plain) {
    auto text = decoded(line, "UTF-8");
    if (!text && (text = decoded(line, "WINDOWS-1252")))
      log::warn(name + " is not UTF-8, so it is read as Windows-1252. If names come out wrong, save it as UTF-8.");
    if (!text) fail("this line is neither UTF-8 nor Windows-1252. Save the file as UTF-8.");
    line = replaced(replaced(replaced(*text, "\ufeff", ""), "\u00a0", " "), "\u200b", "");
  }
  return true;
}

bool TextFile::at_end() {
  std::streambuf &buffer = *stream->rdbuf();
  for (int c = buffer.sgetc(); c != std::char_traits<char>::eof(); c = buffer.snextc()) {
    if (c > ' ') return false;
    line_number += c == '\n' ? 1 : 0;
  }
  return true;
}

std::string TextFile::need_line(std::string_view expected) {
  for (std::string line; next_line(line);)
    if (!trimmed(line).empty()) return line;
  fail(fmt::format("the file ends where {} should follow. It looks cut short: copy or export it again.", expected));
}

std::size_t TextFile::need_row(std::size_t least, std::span<double> numbers, std::string_view expected) {
  if (!next_line(row) || std::ranges::all_of(row, is_blank)) row = need_line(expected);
  const auto separates = [](char c) { return c == ',' || is_blank(c); };
  const auto end = std::ranges::find_if(row, [](char c) { return c == '!' || c == '='; });
  std::size_t count = 0;
  for (auto at = row.begin(); count < numbers.size() && (at = std::find_if_not(at, end, separates)) != end; ++count) {
    const auto last = std::find_if(at, end, separates);
    const auto number = to_number({std::exchange(at, last), last});
    if (!number) break;
    numbers[count] = *number;
  }
  if (count < least)
    fail(fmt::format("expected {}, but found '{}'. Correct this line, or the counts before it.", expected,
                     trimmed(row).substr(0, 60)));
  return count;
}

std::vector<double> TextFile::need_row(std::size_t least, std::size_t most, std::string_view expected) {
  // A damaged file may ask for any number.
  std::vector<double> numbers(std::min(most, bytes / 2 + 1));
  numbers.resize(need_row(least, numbers, expected));
  return numbers;
}

std::vector<double> TextFile::need_numbers(std::size_t count, std::string_view expected) {
  std::vector<double> numbers;
  while (numbers.size() < count)
    for (const double number : need_row(1, count - numbers.size(), expected)) numbers.push_back(number);
  return numbers;
}

std::size_t TextFile::checked_count(double count, std::string_view things) const {
  if (count < 0 || count != std::floor(count))
    fail(fmt::format("the number of {} is {}. It must be whole and not negative.", things, count));
  if (count > static_cast<double>(bytes) / 2)
    fail(fmt::format(
        "this line promises {} {}, more than the file's {} bytes can hold. Correct the count, or copy the file again.",
        count, things, bytes));
  return static_cast<std::size_t>(count);
}

} // namespace shoal
