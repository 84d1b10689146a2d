#include "input/formula/formula_logic.h"
#include "input/formula/formula_parser.h"
#include <shoal/base/text.h>
#include <shoal/base/types.h>

#include <algorithm>

namespace shoal {

namespace {

void define_functions(mu::Parser &engine) {
  engine.DefineFun(
      "if", +[](double condition, double yes, double no) { return condition != 0 ? yes : no; });
  engine.DefineFun(
      "pow", +[](double base, double power) { return std::pow(base, power); });
  engine.DefineFun(
      "mod", +[](double a, double b) { return a - b * std::floor(a / b); });
  engine.DefineFun(
      "hypot", +[](double a, double b) { return std::hypot(a, b); });
  const std::map<std::string, double (*)(double)> functions{
      {"int", [](double x) { return std::round(x); }},   {"ceil", [](double x) { return std::ceil(x); }},
      {"floor", [](double x) { return std::floor(x); }}, {"log", [](double x) { return std::log(x); }},
      {"erf", [](double x) { return std::erf(x); }},     {"erfc", [](double x) { return std::erfc(x); }},
      {"cot", [](double x) { return 1 / std::tan(x); }}, {"csc", [](double x) { return 1 / std::sin(x); }},
      {"sec", [](double x) { return 1 / std::cos(x); }}, {"sech", [](double x) { return 1 / std::cosh(x); }}};
  for (const auto &[name, function] : functions) engine.DefineFun(name, function);
}

/// Rewrites what people type into what muparser reads.
std::string normalised(std::string text) {
  if (const auto number = to_number(text); number && text.find_first_of("dD") != std::string::npos)
    return replaced(lower_case(text), "d", "e");
  for (const auto &[typed, meant] : {std::pair{"\u2212", "-"},
                                     {"\u2264", "<="},
                                     {"\u2265", ">="},
                                     {"\u00d7", "*"},
                                     {"<>", "!="},
                                     {"**", "^"},
                                     {"&&", "&"},
                                     {"&", "&&"},
                                     {"||", "|"},
                                     {"|", "||"},
                                     {"\t", " "}})
    text = replaced(text, typed, meant);
  while (text.find(" (") != std::string::npos) text = replaced(text, " (", "(");
  return text;
}

/// Gives each name the letter case of the known name that it matches, unless it is known as it stands.
std::string with_known_case(const std::string &text, const std::vector<std::string> &known) {
  std::string result;
  for (std::size_t at = 0; at < text.size();) {
    std::size_t end = at;
    while (end < text.size() && (std::isalnum(static_cast<unsigned char>(text[end])) != 0 || text[end] == '_')) ++end;
    std::string word = text.substr(at, std::max<std::size_t>(end - at, 1));
    at += word.size();
    // A lone capital is more likely a forgotten constant, such as the period T, than x, y or t.
    if (word.size() > 1 && std::count(known.begin(), known.end(), word) == 0)
      for (const std::string &name : known) word = lower_case(name) == lower_case(word) ? name : word;
    result += word;
  }
  return result;
}

} // namespace

Formula::Formula(const std::string &text, const std::vector<std::string> &variables,
                 const std::map<std::string, double> &constants, const Location &where)
    : parser(std::make_shared<Parser>()) {
  mu::Parser &engine = parser->engine;
  const auto fail = [&](const std::string &cause) {
    return InputError(where, "cannot read the formula '" + text + "': " + cause);
  };
  std::vector<std::string> known = variables;
  try {
    define_functions(engine);
    engine.DefineConst("pi", pi);
    for (const auto &[name, value] : constants) engine.DefineConst(name, value);
    parser->values.assign(variables.size(), 0);
    for (std::size_t i = 0; i < variables.size(); ++i) engine.DefineVar(variables[i], &parser->values[i]);
    for (const auto &entry : engine.GetConst()) known.push_back(entry.first);
    for (const auto &entry : engine.GetFunDef()) known.push_back(entry.first);
    std::string expression = with_known_case(normalised(text), known);
    for (std::size_t at = 1; at + 1 < expression.size(); ++at)
      if (expression[at] == '=' && expression[at + 1] != '=' &&
          std::string_view("=<>!").find(expression[at - 1]) == std::string_view::npos)
        throw fail("write == to compare two values.");
    try {
      expression = with_plain_logic(expression, known);
    } catch (const std::invalid_argument &doubt) {
      throw fail(doubt.what());
    }
    engine.SetExpr(expression);
    engine.Eval();
    if (engine.GetNumResults() != 1) throw fail("it has several values. Give one, with a point for decimals.");
    for (const auto &entry : engine.GetUsedVar()) parser->used.insert(entry.first);
    engine.Eval();
  } catch (const mu::ParserError &error) {
    if (error.GetCode() != mu::ecUNASSIGNABLE_TOKEN)
      throw fail(error.GetMsg() + " (check its brackets and operators).");
    const std::string token(trimmed(error.GetToken()));
    if (token.starts_with('%')) throw fail("write mod(a, b) for a remainder.");
    const bool is_path = text.find(".csv") != std::string::npos || text.find(".asc") != std::string::npos;
    throw fail(is_path ? "to read a file, write file:" + text + "."
                       : "'" + token + "' is not known." + did_you_mean(token, known) + " Formulas may use " +
                             join(variables) + (variables.empty() ? "" : ", ") + "pi and the names in 'Constants'.");
  }
}

double Formula::operator()(std::span<const double> values) const {
  std::copy(values.begin(), values.end(), parser->values.begin());
  return parser->engine.Eval();
}

bool Formula::uses(const std::string &variable) const { return parser->used.contains(variable); }

bool Formula::is_name(const std::string &text) {
  return !text.empty() && text.size() < 100 && std::isdigit(static_cast<unsigned char>(text[0])) == 0 &&
         std::all_of(text.begin(), text.end(), [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; });
}

} // namespace shoal
