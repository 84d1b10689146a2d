#include "input/text/text_file.h"
#include "base/digits.h"
#include <shoal/base/text.h>

#include <fmt/core.h>
#include <unicode/ucnv.h>
#include <unicode/ucsdet.h>
#include <unicode/unistr.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace shoal {
namespace {

bool is_blank(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

/// True for fort.63 and fort.14: a file with another number holds other data, and is no misspelling.
bool differ_in_number(std::string one, std::string other) {
  for (std::string *name : {&one, &other}) std::erase_if(*name, [](char c) { return c < '0' || c > '9'; });
  return !one.empty() && !other.empty() && one != other;
}

/// Of the encodings that the manual names, the one that ICU finds. It would tell the 8-bit ones apart by their
/// language, which tables of numbers do not have.
std::string encoding_of(const std::string &bytes) {
  // ICU gives this much to UTF-16 whatever the bytes are.
  constexpr int idle_confidence = 10;
  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUCharsetDetectorPointer detector(ucsdet_open(&status));
  ucsdet_setText(detector.getAlias(), bytes.data(), static_cast<int>(bytes.size()), &status);
  int count = 0;
  const UCharsetMatch **matches = ucsdet_detectAll(detector.getAlias(), &count, &status);
  for (const UCharsetMatch *match : std::span(matches, count))
    if (is_among(ucsdet_getName(match, &status), "UTF-8 UTF-16LE UTF-16BE") &&
        ucsdet_getConfidence(match, &status) > idle_confidence)
      return ucsdet_getName(match, &status);
  return "windows-1252";
}

/// The next block of a file, as UTF-8. It ends in U+FFFF, which is no character, at bytes that are not of the encoding.
std::string decoded(std::string_view bytes, UConverter *converter, bool is_last) {
  std::u16string text(bytes.size() + 4, u'\0');
  char16_t *out = text.data();
  const char *in = bytes.data();
  UErrorCode status = U_ZERO_ERROR;
  ucnv_setToUCallBack(converter, UCNV_TO_U_CALLBACK_STOP, nullptr, nullptr, nullptr, &status);
  ucnv_toUnicode(converter, &out, out + text.size(), &in, in + bytes.size(), nullptr, static_cast<UBool>(is_last),
                 &status);
  if (U_FAILURE(status) != 0) out = std::ranges::copy(std::u16string_view(u"\uffff\n"), out).out;
  std::string result;
  return icu::UnicodeString(text.data(), static_cast<int>(out - text.data())).toUTF8String(result);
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
    if (!differ_in_number(entry.path().filename(), path.filename())) neighbours.push_back(entry.path().filename());
  throw InputError(cited, "there is no file " + path.string() + "." +
                              did_you_mean(path.filename().string(), neighbours) +
                              " A relative path starts from the file that holds it.");
}

TextFile::TextFile(const Path &path, const Location &cited) : name(path.string()) {
  require_file(path, cited);
  if (!std::filesystem::is_regular_file(path)) fail("this is not an ordinary file. Save the data to one.");
  bytes = std::filesystem::file_size(path);
  stream.open(path, std::ios::binary);
}

bool TextFile::refill() {
  constexpr std::size_t block = 1U << 16U;
  buffer.erase(0, std::exchange(used, 0));
  const std::size_t left = buffer.size();
  const std::size_t wanted = std::max(block, left);
  buffer.resize(left + wanted);
  buffer.resize(left + stream.rdbuf()->sgetn(&buffer[left], static_cast<std::streamsize>(wanted)));
  const std::string_view fresh = std::string_view(buffer).substr(left);
  const bool is_last = fresh.size() < wanted;
  // Large meshes are ASCII, which needs no decoding.
  signed char least = 1;
  for (const char c : fresh) least = std::min(least, static_cast<signed char>(c));
  UErrorCode status = U_ZERO_ERROR;
  if (!converter && least <= 0)
    converter.reset(ucnv_open(encoding_of(std::string(fresh) + (is_last ? "\n\n" : "")).c_str(), &status), ucnv_close);
  if (converter) buffer.replace(left, fresh.size(), decoded(fresh, converter.get(), is_last));
  return buffer.size() > left;
}

std::string TextFile::cleaned(std::string_view line) const {
  constexpr char dos_end_mark = 0x1a;
  std::string text(line);
  std::erase(text, dos_end_mark);
  if (text.find("\uffff") != std::string::npos)
    fail("this line is damaged, or in another encoding than the rest of the file. Save the file as UTF-8.");
  return replaced(replaced(replaced(text, "\ufeff", ""), "\u00a0", " "), "\u200b", "");
}

bool TextFile::view_line(std::string_view &line) {
  if (used == buffer.size() && !refill()) return false;
  ++line_number;
  bool is_plain = true;
  std::size_t length = 0;
  for (;; ++length) {
    // The string's closing 0 stops this too.
    const char *start = buffer.c_str() + used;
    while (static_cast<signed char>(start[length]) >= ' ') ++length;
    const char c = start[length];
    // A line end of two characters must be in the buffer whole.
    if (used + length + 1 >= buffer.size() && refill()) {
      --length;
      continue;
    }
    abrupt = used + length == buffer.size();
    if (abrupt || c == '\n' || c == '\r') break;
    if (c == 0) fail("this is a binary file, where text was expected. Export it as text.");
    is_plain = is_plain && c == '\t';
  }
  line = std::string_view(buffer).substr(used, length);
  used += length;
  if (!abrupt) used += buffer[used] == '\r' && buffer[used + 1] == '\n' ? 2 : 1;
  if (!is_plain) line = row = cleaned(line);
  return true;
}

bool TextFile::next_line(std::string &line) {
  std::string_view view;
  const bool is_read = view_line(view);
  line = view;
  return is_read;
}

bool TextFile::at_end() {
  for (; used < buffer.size() || refill(); ++used) {
    if (static_cast<unsigned char>(buffer[used]) > ' ') return false;
    line_number += buffer[used] == '\n' ? 1 : 0;
  }
  return true;
}

std::string_view TextFile::view_row(std::string_view expected) {
  for (std::string_view line; view_line(line);)
    if (!std::ranges::all_of(line, is_blank)) return line;
  fail(fmt::format("the file ends where {} should follow. It looks cut short: copy or export it again.", expected));
}

std::string TextFile::need_line(std::string_view expected) { return std::string(view_row(expected)); }

void TextFile::skip_rows(std::size_t count, std::string_view expected) {
  for (; count > 0; --count) view_row(expected);
}

std::size_t TextFile::need_row(std::size_t least, std::span<double> numbers, std::string_view expected) {
  const std::string_view line = view_row(expected);
  const auto separates = [](char c) { return c == ',' || is_blank(c); };
  const auto ends_word = [&](char c) { return separates(c) || c == '!' || c == '='; };
  const char *const end = line.data() + line.size();
  std::size_t count = 0;
  for (const char *at = line.data(); count < numbers.size(); ++count) {
    while (at != end && separates(*at)) ++at;
    const char *const first = at;
    unsigned whole = 0;
    // A whole number is read in the pass that finds its end.
    at = read_digits(first, end, whole);
    if (at != first && (at == end || ends_word(*at))) {
      numbers[count] = whole;
      continue;
    }
    at = std::find_if(at, end, ends_word);
    const auto number = to_number({first, at});
    if (!number) break;
    numbers[count] = *number;
  }
  if (count < least)
    fail(fmt::format("expected {}, but found '{}'. Correct this line, or the counts before it.", expected,
                     trimmed(line).substr(0, 60)));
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
  // Each takes a digit and a separator at least.
  if (count > static_cast<double>(bytes) / 2)
    fail(fmt::format(
        "this line promises {} {}, more than the file's {} bytes can hold. Correct the count, or copy the file again.",
        count, things, bytes));
  return static_cast<std::size_t>(count);
}

} // namespace shoal
