// Susyanto and Arcede's empirical parameters: one for each interior day.
#ifndef SIRPARS_DIRECT_EMPIRICAL_H_
#define SIRPARS_DIRECT_EMPIRICAL_H_

#include <cstddef>

#include "direct/series.h"

namespace sirpars::direct {

struct EmpiricalRates {
  Series beta;
  Series gamma;
  Series ratio;
};

// S' = -beta S I and R' = gamma I, with central differences for S' and R'.
// The ratio is that of the rounded rates, and is not finite where gamma is 0.
template <typename Round>
EmpiricalRates empirical_rates(const Series& s, const Series& i,
                               const Series& r, Round round) {
  EmpiricalRates rates;
  for (std::size_t day = 1; day + 1 < s.size(); ++day) {
    const double infections = (s[day - 1] - s[day + 1]) / 2;
    const double removals = (r[day + 1] - r[day - 1]) / 2;
    rates.beta.push_back(round(infections / (s[day] * i[day])));
    rates.gamma.push_back(round(removals / i[day]));
    rates.ratio.push_back(rates.beta.back() / rates.gamma.back());
  }
  return rates;
}

}  // namespace sirpars::direct

#endif  // SIRPARS_DIRECT_EMPIRICAL_H_
