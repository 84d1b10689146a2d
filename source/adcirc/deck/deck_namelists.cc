// The end of fort.15: the solver's line, the texts for netCDF files, and Fortran's namelists.

#include "adcirc/deck/deck.h"
#include "input/text/dates.h"
#include "input/text/text_file.h"
#include <shoal/base/text.h>

namespace shoal {
namespace {

struct Token {
  std::string text;
  Location where;
  bool is_quoted = false;

  bool is(std::string_view mark) const { return !is_quoted && lower_case(text) == mark; }
};

/// Adds a line's words, texts and signs. True if it ends the namelist.
bool add_tokens(const std::string &line, const TextFile &file, std::vector<Token> &tokens) {
  for (std::size_t at = line.find_first_not_of(" \t,"); at < line.size() && line[at] != '!';
       at = line.find_first_not_of(" \t,", at)) {
    const char first = line[at];
    const bool is_quoted = first == '\'' || first == '"';
    const std::size_t end = is_quoted ? line.find(first, at + 1)
                            : first == '=' || first == '/' || first == '\\'
                                ? at + 1
                                : std::min(line.find_first_of(" \t,=/!\\", at), line.size());
    if (end == std::string::npos) file.fail("this text has no closing quote. Add it.");
    at += is_quoted ? 1 : 0;
    const Token token{line.substr(at, end - at), file.location(), is_quoted};
    // ADCIRCpy ends its namelists with a backslash. ADCIRC keeps what it has read by then.
    if (token.is("/") || token.is("\\") || token.is("&end") || token.is("$end") || token.is("$")) return true;
    tokens.push_back(token);
    at = end + (is_quoted ? 1 : 0);
  }
  return false;
}

AdcircDeck::Namelist read_namelist(std::string line, TextFile &file) {
  std::vector<Token> tokens;
  while (!add_tokens(line, file, tokens))
    if (!file.next_line(line) || (trimmed(line).starts_with('&') && !lower_case(trimmed(line)).starts_with("&end")))
      throw InputError(tokens[0].where, "this namelist has no end. Close it with a '/'.");
  if (tokens.empty()) return {};
  AdcircDeck::Namelist list{tokens[0].text, {}};
  const auto is_name = [&](std::size_t k) { return k + 1 < tokens.size() && tokens[k + 1].is("="); };
  for (std::size_t k = 1; k < tokens.size(); ++k) {
    if (!is_name(k))
      throw InputError(tokens[k].where, "expected NAME = VALUE, but found '" + tokens[k].text +
                                            "'. Correct it, or put a text in quotes.");
    const Token &name = tokens[k++];
    if (k + 1 < tokens.size() && !is_name(k + 1))
      list.entries[lower_case(name.text)] = {std::string(trimmed(tokens[++k].text)), name.where};
  }
  return list;
}

} // namespace

void AdcircDeck::read_tail(TextFile &file) {
  std::string line;
  while (file.next_line(line) && trimmed(line).empty()) continue;
  constexpr int date_line = 10;
  for (int number = 1; file.next_line(line); ++number) {
    if (trimmed(line).starts_with('&') || trimmed(line).starts_with('$')) {
      // ADCIRC reads only the first of a name.
      if (const Namelist list = read_namelist(line, file); !list.name.empty())
        namelists.emplace(lower_case(list.name.substr(1)), list);
    } else if (number == date_line) {
      base_date = to_date(trimmed(replaced(line.substr(0, line.find('!')), "seconds since", "")));
    }
  }
}

} // namespace shoal
