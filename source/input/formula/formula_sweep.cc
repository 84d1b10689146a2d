#include "input/formula/formula_sweep.h"
#include "input/formula/formula_parser.h"

namespace shoal {
namespace {

using Operation = FormulaSweep::Operation;

/// Calls the function with `Arity` operands at each point.
template <std::size_t Arity, typename Function> Operation pointwise(const Function &function) {
  return
      [function](std::span<const double *const> operands, Index /*first*/, double /*time*/, std::span<double> values) {
        [&]<std::size_t... K>(std::index_sequence<K...>) {
          for (std::size_t i = 0; i < values.size(); ++i) values[i] = function(operands[K][i]...);
        }
        (std::make_index_sequence<Arity>());
      };
}

/// Empty for a code that is no binary operator.
Operation binary_operator(mu::ECmdCode code) {
  switch (code) {
  case mu::cmLE: return pointwise<2>(std::less_equal());
  case mu::cmGE: return pointwise<2>(std::greater_equal());
  case mu::cmNEQ: return pointwise<2>(std::not_equal_to());
  case mu::cmEQ: return pointwise<2>(std::equal_to());
  case mu::cmLT: return pointwise<2>(std::less());
  case mu::cmGT: return pointwise<2>(std::greater());
  case mu::cmADD: return pointwise<2>(std::plus());
  case mu::cmSUB: return pointwise<2>(std::minus());
  case mu::cmMUL: return pointwise<2>(std::multiplies());
  case mu::cmDIV: return pointwise<2>(std::divides());
  case mu::cmPOW: return pointwise<2>([](double a, double b) { return b == 2 ? a * a : std::pow(a, b); });
  case mu::cmLAND: return pointwise<2>([](double a, double b) { return a != 0 && b != 0; });
  case mu::cmLOR: return pointwise<2>([](double a, double b) { return a != 0 || b != 0; });
  default: return {};
  }
}

/// What muparser has folded into the reading of a variable. Empty for a code that reads none.
Operation on_variable(const mu::SToken &token) {
  switch (token.Cmd) {
  case mu::cmVAR: return pointwise<1>(std::identity());
  case mu::cmVARPOW2: return pointwise<1>([](double x) { return x * x; });
  case mu::cmVARPOW3: return pointwise<1>([](double x) { return x * x * x; });
  case mu::cmVARPOW4: return pointwise<1>([](double x) { return x * x * x * x; });
  case mu::cmVARMUL: return pointwise<1>([a = token.Val.data, b = token.Val.data2](double x) { return x * a + b; });
  default: return {};
  }
}

/// A count below 0 stands for a function of any number of arguments, such as max.
Operation function_call(const mu::generic_callable_type &callee, int count) {
  if (count == 1) return pointwise<1>([callee](double a) { return callee.call_fun<1>(a); });
  if (count == 2) return pointwise<2>([callee](double a, double b) { return callee.call_fun<2>(a, b); });
  if (count == 3) return pointwise<3>([callee](double a, double b, double c) { return callee.call_fun<3>(a, b, c); });
  if (count >= 0) return {};
  return [callee](std::span<const double *const> operands, Index /*first*/, double /*time*/, std::span<double> values) {
    std::vector<double> arguments(operands.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
      for (std::size_t k = 0; k < operands.size(); ++k) arguments[k] = operands[k][i];
      values[i] = callee.call_multfun(arguments.data(), static_cast<int>(arguments.size()));
    }
  };
}

} // namespace

std::shared_ptr<FormulaSweep> FormulaSweep::of(const Formula &formula, const std::vector<Field> &variables,
                                               const std::vector<Vec2> &points) {
  auto sweep = std::make_shared<FormulaSweep>();
  sweep->points = points;
  if (!sweep->translate(formula, variables)) return nullptr;
  sweep->find_steady_terms();
  return sweep;
}

// muparser's bytecode is in reverse Polish notation. Both branches of a condition are found, and one is taken.
bool FormulaSweep::translate(const Formula &formula, const std::vector<Field> &variables) {
  for (const Field &field : variables) {
    const auto read = [this, field](auto /*operands*/, Index first, double time, std::span<double> values) {
      for (std::size_t i = 0; i < values.size(); ++i) values[i] = field.checked(points[first + i], time);
    };
    terms.push_back({read, {}, field.varies_in_space(), field.varies_in_time()});
  }
  std::vector<std::size_t> stack;
  const auto push = [&](Operation operation, std::size_t arity) {
    if (!operation || arity > stack.size()) return false;
    Term term{std::move(operation), {stack.end() - static_cast<std::ptrdiff_t>(arity), stack.end()}};
    for (const std::size_t k : term.operands) {
      term.varies_in_space = term.varies_in_space || terms[k].varies_in_space;
      term.varies_in_time = term.varies_in_time || terms[k].varies_in_time;
    }
    stack.resize(stack.size() - arity);
    stack.push_back(terms.size());
    terms.push_back(std::move(term));
    return true;
  };
  const auto take = [&](const mu::SToken &token) {
    if (token.Cmd == mu::cmIF || token.Cmd == mu::cmELSE) return true;
    if (token.Cmd == mu::cmENDIF)
      return push(pointwise<3>([](double condition, double yes, double no) { return condition != 0 ? yes : no; }), 3);
    if (token.Cmd == mu::cmVAL) return push(pointwise<0>([value = token.Val.data2] { return value; }), 0);
    if (token.Cmd == mu::cmFUNC) return push(function_call(token.Fun.cb, token.Fun.argc), std::abs(token.Fun.argc));
    Operation reading = on_variable(token);
    if (!reading) return push(binary_operator(token.Cmd), 2);
    stack.push_back(token.Val.ptr - formula.parser->values.data());
    return push(std::move(reading), 1);
  };
  for (const mu::SToken *token = formula.parser->engine.GetByteCode().GetBase(); token->Cmd != mu::cmEND; ++token)
    if (!take(*token)) return false;
  return stack.size() == 1;
}

void FormulaSweep::find(Term &term, Index first, Index count, double time) {
  operands.clear();
  for (const std::size_t k : term.operands) operands.push_back(terms[k].from(first));
  term.operation(operands, first, time, {term.from(first), term.varies_in_space ? count : 1});
  if (!term.varies_in_space) std::fill(term.values.begin() + 1, term.values.end(), term.values[0]);
}

void FormulaSweep::find_steady_terms() {
  const auto keep_if_steady = [&](Term &term) {
    if (term.varies_in_time || !term.varies_in_space) return;
    term.is_kept = true;
    term.values.resize(points.size());
  };
  for (const Term &term : terms)
    for (const std::size_t k : term.operands)
      if (term.varies_in_time) keep_if_steady(terms[k]);
  keep_if_steady(terms.back());
  for (Index first = 0; first < points.size(); first += stride)
    for (Term &term : terms)
      if (!term.varies_in_time) find(term, first, std::min<Index>(stride, points.size() - first), 0);
}

void FormulaSweep::add(double time, double factor, Index begin, Index end, double *target) {
  if (begin < end && std::exchange(now, time) != time)
    for (Term &term : terms)
      if (term.varies_in_time && !term.varies_in_space) find(term, 0, 1, time);
  for (Index first = begin; first < end; first += stride) {
    const Index count = std::min(stride, end - first);
    for (Term &term : terms)
      if (term.varies_in_time && term.varies_in_space) find(term, first, count, time);
    const double *values = terms.back().from(first);
    for (Index i = 0; i < count; ++i) target[first + i] += factor * values[i];
  }
}

} // namespace shoal
