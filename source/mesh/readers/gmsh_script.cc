#include "mesh/readers/gmsh_script.h"
#include <shoal/base/errors.h>
#include <shoal/base/text.h>

#include <set>

namespace shoal {
namespace {

struct Token {
  /// A word, a sign, or a string with its quotes.
  std::string text;
  int line;

  bool is_string() const { return text[0] == '"' || text[0] == '\''; }
};

/// Without comments and blanks, and with a semicolon at the end.
std::vector<Token> tokens_of(const std::string &text) {
  const auto past = [&](std::string_view end, std::size_t from) {
    return std::min(std::min(text.find(end, from), text.size()) + end.size(), text.size());
  };
  const auto is_of_word = [](char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; };
  std::vector<Token> tokens;
  int line = 1;
  for (std::size_t at = 0, next = 0; at < text.size(); at = next) {
    const std::string_view rest = std::string_view(text).substr(at);
    const bool is_comment = rest.starts_with("//") || rest.starts_with("/*");
    next = at + 1;
    if (is_comment) next = past(rest[1] == '/' ? "\n" : "*/", at + 2);
    else if (rest[0] == '"' || rest[0] == '\'') next = past(rest.substr(0, 1), at + 1);
    else
      while (is_of_word(rest[0]) && is_of_word(text[next])) ++next;
    if (!is_comment && static_cast<unsigned char>(rest[0]) > ' ') tokens.push_back({text.substr(at, next - at), line});
    line += static_cast<int>(std::count(&text[at], &text[next], '\n'));
  }
  tokens.push_back({";", line});
  return tokens;
}

/// True if the call that starts at token k sends its text to a file, as in Printf("...") > "file".
bool is_redirected(const std::vector<Token> &tokens, std::size_t k) {
  int depth = 0;
  while (++k + 1 < tokens.size()) {
    depth += tokens[k].text == "(" ? 1 : tokens[k].text == ")" ? -1 : 0;
    if (depth == 0) return tokens[k + 1].text == ">";
  }
  return false;
}

/// What the word at token k would do; empty if it is harmless.
std::string harm_of(const std::vector<Token> &tokens, std::size_t k) {
  const std::string &word = tokens[k].text;
  const std::string &next = tokens[k + 1].text;
  // The solvers' commands are the options that take strings.
  const bool sets_number = k + 4 < tokens.size() && tokens[k + 3].text == "=" && to_number(tokens[k + 4].text);
  if (is_among(word, "ExternalProcess OnelabRun SendToServer") || (word == "Solver" && next != "=" && !sets_number) ||
      (is_among(word, "System SystemCall NonBlockingSystemCall") && next != "="))
    return "runs a command";
  if (is_among(word, "StringToName S2N")) return "may stand for a command";
  if (is_among(word, "Exit Sleep GetValue GetStringValue")) return "stops the program";
  const bool starts_statement = k == 0 || is_among(tokens[k - 1].text, "; } ) EndIf EndFor Else Return") ||
                                (k > 1 && is_among(tokens[k - 2].text, "Macro Function"));
  if ((is_among(word, "Save Print CreateDir DeleteFile") &&
       (tokens[k + 1].is_string() || (starts_statement && !is_among(next, "= . [ ~")))) ||
      (word == "Printf" && is_redirected(tokens, k)) || is_among(word, "LogFileName ErrorFileName"))
    return "writes a file";
  return "";
}

/// The string that names the file which token k takes in; null if the name is computed.
const Token *name_after(const std::vector<Token> &tokens, std::size_t k) {
  if (tokens[k + 1].is_string()) return &tokens[k + 1];
  std::string call;
  for (std::size_t i = k + 1; i <= k + 6 && i < tokens.size(); ++i)
    call += tokens[i].is_string() ? "$" : tokens[i].text;
  return replaced(call, "Directory", "Dir") == "StrCat(CurrentDir,$)" && tokens[k + 5].text[1] != '/' ? &tokens[k + 5]
                                                                                                      : nullptr;
}

/// Whatever is included is a script, but what is merged goes by its name.
void require_harmless(const Path &path, std::set<Path> &seen, bool is_included = false) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) return;
  // Gmsh runs a file of options that lies beside any other.
  require_harmless(path.string() + ".opt", seen);
  const std::string text = read_file(path);
  const bool is_data = text.starts_with("$MeshFormat") ||
                       is_among(lower_case(path.extension().string()), ".brep .step .stp .iges .igs .stl .png .jpg");
  if ((is_data && !is_included) || !seen.insert(std::filesystem::canonical(path)).second) return;
  const std::vector<Token> tokens = tokens_of(text);
  // Gmsh stops without a word after the first statement of a last line that has no end.
  const int last_line = tokens.back().line;
  if (std::ranges::count_if(tokens, [&](const Token &token) { return token.line == last_line && token.text == ";"; }) >
      2)
    throw InputError({path.string(), last_line},
                     "Gmsh would read only the start of this line. End it with a line feed.");
  for (std::size_t k = 0; k + 1 < tokens.size(); ++k) {
    const auto fail = [&](const std::string &harm) {
      return InputError({path.string(), tokens[k].line},
                        "'" + tokens[k].text + "' " + harm +
                            ", which opening a case must not do. Remove it; or if you trust the script, mesh it with "
                            "Gmsh and name the .msh file.");
    };
    if (const std::string harm = harm_of(tokens, k); !harm.empty()) throw fail(harm);
    if (!is_among(tokens[k].text, "Include Merge MergeWithBoundingBox")) continue;
    const Token *name = name_after(tokens, k);
    if (name == nullptr) throw fail("runs a file whose name is computed");
    const Path named = path.parent_path() / name->text.substr(1, name->text.size() - 2);
    if (name->text.find("://") != std::string::npos) throw fail("names a remote source");
    if (is_among(lower_case(named.extension().string()), ".gz .py .pro .exe .sh"))
      throw fail("runs a command on such a file");
    require_harmless(named, seen, tokens[k].text == "Include");
  }
}

Key script_checksum(const Path &path, std::set<Path> &seen) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error) || !seen.insert(std::filesystem::canonical(path)).second) return 0;
  const std::string text = read_file(path);
  const bool is_script = lower_case(path.extension().string()) == ".geo";
  const auto past = [&](std::string_view end, std::size_t from) {
    return std::min(text.find(end, from), text.size()) + end.size();
  };
  Key sum = 0;
  for (std::size_t at = 0, next = 0; at < text.size(); at = next) {
    const std::string_view rest = is_script ? std::string_view(text).substr(at) : "";
    next = rest.starts_with("//") ? past("\n", at) : rest.starts_with("/*") ? past("*/", at + 2) : at + 1;
    if (next > at + 1 || (is_script && trimmed(rest.substr(0, 1)).empty())) continue;
    if (rest.starts_with('"')) {
      next = past("\"", at + 1);
      sum += script_checksum(path.parent_path() / text.substr(at + 1, next - at - 2), seen);
    }
    for (const char letter : std::string_view(text).substr(at, next - at))
      sum = scramble(sum + static_cast<unsigned char>(letter));
  }
  return sum;
}

} // namespace

void require_harmless_script(const Path &path) {
  std::set<Path> seen;
  require_harmless(path, seen);
}

Key script_checksum(const Path &path) {
  std::set<Path> seen;
  return script_checksum(path, seen);
}

} // namespace shoal
