#include "input/formula/formula_logic.h"
#include <shoal/base/text.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace shoal {
namespace {

/// What stands between two of , ? : && || within one pair of brackets.
struct Clause {
  /// "not" or "!", in their order.
  std::vector<std::string> negations;
  std::vector<std::string> operands{""}, comparisons;

  /// It stands beside && or ||.
  bool is_condition = false;

  std::string text() const {
    std::string result = operands[0];
    for (std::size_t k = 0; k < comparisons.size(); ++k) {
      if (comparisons[k][0] != comparisons[0][0] || (k > 0 && comparisons[k] == "!="))
        throw std::invalid_argument("it chains '" + comparisons[0] + "' with '" + comparisons[k] +
                                    "'. Join the comparisons with 'and' or &&, or put brackets round one.");
      result += (k > 0 ? "&&" + operands[k] : "") + comparisons[k] + operands[k + 1];
    }
    if (comparisons.size() > 1) result = "(" + result + ")";
    for (const std::string &negation : negations) {
      if (negation == "!" && !is_one_term())
        throw std::invalid_argument(
            "'!' may be meant for one term or for all that follows. Write 'not', or add brackets.");
      result = "((" + result + ")==0)";
    }
    // muparser cuts the operands of && and || to whole numbers if both are constants.
    return is_condition && comparisons.empty() && negations.empty() ? "((" + result + ")!=0)" : result;
  }

  bool is_one_term() const {
    int depth = 0;
    return comparisons.empty() && std::none_of(operands[0].begin(), operands[0].end(), [&](char c) {
             depth += c == '(' ? 1 : c == ')' ? -1 : 0;
             return depth == 0 && std::string_view("+-*/^").find(c) != std::string_view::npos;
           });
  }
};

std::string token_at(const std::string &text, std::size_t at) {
  std::size_t end = at;
  while (std::isalnum(static_cast<unsigned char>(text[end])) != 0 || text[end] == '_') ++end;
  if (end > at) return text.substr(at, end - at);
  return text.substr(at, is_among(text.substr(at, 2), "<= >= == != && ||") ? 2 : 1);
}

} // namespace

std::string with_plain_logic(const std::string &expression, const std::vector<std::string> &known) {
  // For each open bracket: the text that is done, and the clause in hand.
  std::vector<std::pair<std::string, Clause>> levels(1);
  const auto close = [&] {
    const std::string inner = levels.back().first + levels.back().second.text();
    levels.pop_back();
    levels.back().second.operands.back() += "(" + inner;
  };
  for (std::size_t at = 0; at < expression.size();) {
    std::string token = token_at(expression, at);
    at += token.size();
    const std::string word = std::count(known.begin(), known.end(), token) > 0 ? "" : lower_case(token);
    if (word == "and" || word == "or") token = word == "and" ? "&&" : "||";
    auto &[done, clause] = levels.back();
    if (token == "(") {
      levels.emplace_back();
    } else if (token == ")" && levels.size() > 1) {
      close();
      levels.back().second.operands.back() += ")";
    } else if (token == "," || is_among(token, "? : && ||")) {
      const bool is_logical = is_among(token, "&& ||");
      clause.is_condition = clause.is_condition || is_logical;
      done += std::exchange(clause, {}).text() + token;
      clause.is_condition = is_logical;
    } else if (is_among(token, "< <= > >= == !=")) {
      clause.comparisons.push_back(token);
      clause.operands.emplace_back();
    } else if (word == "not" || token == "!") {
      if (!clause.comparisons.empty() || !trimmed(clause.operands[0]).empty())
        throw std::invalid_argument("'" + token + "' stands inside a term. Put brackets round it and what it negates.");
      clause.negations.push_back(word);
    } else {
      clause.operands.back() += token;
    }
  }
  while (levels.size() > 1) close();
  return levels[0].first + levels[0].second.text();
}

} // namespace shoal
