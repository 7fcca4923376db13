#include <Rcpp.h>

#include <cstddef>
#include <vector>

#include "forecast/bank.h"
#include "parallel/parallel.h"

namespace {

namespace forecast = sirpars::forecast;

std::vector<forecast::Member> to_members(const Rcpp::DataFrame& table) {
  std::vector<forecast::Member> members;
  for (int i = 0; i < table.nrow(); ++i) {
    const auto at = [&](const char* name) {
      return Rcpp::as<Rcpp::NumericVector>(table[name])[i];
    };
    members.push_back(
        {{at("gamma"), at("waning"), at("reserve"), at("reversion"),
          at("drift"), at("trend"), at("trend_days"), at("burst"),
          at("burst_days"), at("effort"), at("effort_days"), at("backlog"),
          at("noise"), at("weekday"), at("weekday_drift")},
         at("log_prior")});
  }
  return members;
}

sirpars::reports::Series to_series(const Rcpp::List& history) {
  const Rcpp::NumericVector from = history["from"];
  const Rcpp::NumericVector to = history["to"];
  const Rcpp::NumericVector y = history["y"];
  sirpars::reports::Series series;
  series.reserve(static_cast<std::size_t>(y.size()));
  for (int i = 0; i < y.size(); ++i) {
    series.push_back({from[i], to[i], y[i], i, i});
  }
  return series;
}

}  // namespace

// The mean and variance of the log of each total, history by history. Each
// history has `from`, `to`, `y` and `now`, and at least one report.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_forecast(const Rcpp::List& histories, int horizon, double period,
                        bool daily, const Rcpp::DataFrame& members,
                        double memory, double temper, int threads) {
  const forecast::Bank bank{to_members(members), memory, temper};
  std::vector<forecast::Task> tasks;
  for (const Rcpp::List history : histories) {
    tasks.push_back({to_series(history), Rcpp::as<double>(history["now"]),
                     period, horizon, daily});
  }
  std::vector<double> mean(tasks.size() * static_cast<std::size_t>(horizon));
  std::vector<double> variance(mean.size());
  std::vector<int> silent(tasks.size());
  sirpars::parallel_for(tasks.size(), threads, [&](std::size_t i) {
    std::size_t at = i * static_cast<std::size_t>(horizon);
    const forecast::Forecast result = forecast::run_bank(bank, tasks[i]);
    silent[i] = result.silent_days;
    for (const forecast::Moments& total : result.totals) {
      mean[at] = total.mean;
      variance[at++] = total.variance;
    }
  });
  return Rcpp::List::create(Rcpp::Named("mean") = mean,
                            Rcpp::Named("variance") = variance,
                            Rcpp::Named("silent") = silent);
}

// The most days with no report whose cases are still expected.
// [[Rcpp::export(rng = false)]]
double cpp_longest_silence() { return forecast::kLongestSilence; }
