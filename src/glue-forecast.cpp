#include <algorithm>
#include <cstddef>
#include <vector>

#include "forecast/bank.h"
#include "forecast/record.h"
#include "forecast/regression.h"
#include "glue-lists.h"
#include "nowcast/delays.h"
#include "nowcast/posterior.h"
#include "nowcast/undated.h"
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

// A history has `from`, `to`, `y`, `now`, and `share` and `share_sd`, which are
// empty if all reports are complete.
forecast::History to_history(const Rcpp::List& history) {
  const Rcpp::NumericVector from = history["from"];
  const Rcpp::NumericVector to = history["to"];
  const Rcpp::NumericVector y = history["y"];
  const Rcpp::NumericVector share = history["share"];
  const Rcpp::NumericVector share_sd = history["share_sd"];
  forecast::History out{{}, {}, Rcpp::as<double>(history["now"])};
  out.series.reserve(static_cast<std::size_t>(y.size()));
  for (int i = 0; i < y.size(); ++i) {
    out.series.push_back({from[i], to[i], y[i], i, i});
  }
  for (int i = 0; i < share.size(); ++i) {
    out.shares.push_back({share[i], share_sd[i]});
    out.series[static_cast<std::size_t>(i)].count /= share[i];
  }
  return out;
}

// Matrices of means and variances, with a column for each forecast.
Rcpp::List to_moments(
    const std::vector<forecast::Forecast>& forecasts,
    std::vector<forecast::Moments> forecast::Forecast::*field) {
  int rows = 0;
  for (const forecast::Forecast& one : forecasts) {
    rows = std::max(rows, static_cast<int>((one.*field).size()));
  }
  Rcpp::NumericMatrix mean(rows, static_cast<int>(forecasts.size()));
  Rcpp::NumericMatrix variance(rows, mean.ncol());
  for (int i = 0; i < mean.ncol(); ++i) {
    int h = 0;
    for (const forecast::Moments& total : forecasts[i].*field) {
      mean(h, i) = total.mean;
      variance(h++, i) = total.variance;
    }
  }
  return sirpars::Record().put("mean", mean).put("variance", variance).list();
}

forecast::Panel to_panel(const Rcpp::List& histories, bool daily, double step,
                         int steps) {
  std::vector<forecast::History> all;
  for (const Rcpp::List history : histories) {
    forecast::History& one = all.emplace_back(to_history(history));
    // Days with no report are pooled, just as the filters see them.
    if (daily) forecast::read_schedule(one);
  }
  return forecast::make_panel(all, step, steps);
}

// In R, a group's hindcasts are a column of means and variances in turn.
std::vector<forecast::Hindcasts> to_hindcasts(const Rcpp::NumericMatrix& x) {
  std::vector<forecast::Hindcasts> out(static_cast<std::size_t>(x.ncol()));
  const double* next = x.begin();
  for (forecast::Hindcasts& group : out) {
    for (forecast::Moments& total : group) {
      total = {next[0], next[1]};
      next += 2;
    }
  }
  return out;
}

Rcpp::NumericMatrix from_hindcasts(
    const std::vector<forecast::Forecast>& forecasts) {
  Rcpp::NumericMatrix out(static_cast<int>(2 * forecast::Hindcasts().size()),
                          static_cast<int>(forecasts.size()));
  double* next = out.begin();
  for (const forecast::Forecast& one : forecasts) {
    for (const forecast::Moments& total : one.hindcasts) {
      *next++ = total.mean;
      *next++ = total.variance;
    }
  }
  return out;
}

forecast::Prior to_prior(const Rcpp::NumericMatrix& mean,
                         const Rcpp::NumericMatrix& sd, int column) {
  forecast::Prior prior{};
  std::copy_n(&mean(0, column), forecast::kPredictors, prior.mean.begin());
  std::copy_n(&sd(0, column), forecast::kPredictors, prior.sd.begin());
  return prior;
}

// Each group's state at the last step.
Rcpp::List describe_groups(const forecast::Growth& growth,
                           const forecast::Season& season) {
  const int last = growth.level.steps() - 1;
  std::vector<double> known = season.known.row(last);
  for (double& x : known) x *= season.skill[last];
  return sirpars::Record()
      .put("level", growth.level.row(last))
      .put("unseen", growth.unseen.row(last))
      .put("chance", growth.poisson.row(last))
      .put("noise", growth.noise.row(last))
      .put("coherence", growth.coherence.row(last))
      .put("season", known)
      .list();
}

// The regression's forecasts for one number of steps ahead, and its record.
// `predictors` and `products` serve the script that chooses the prior.
Rcpp::List describe_regression(const forecast::Regression& regression,
                               const forecast::Growth& growth,
                               const forecast::Predictors& predictors,
                               int ahead) {
  const forecast::Grid& change = regression.forecast;
  const int last = change.steps() - 1;
  Rcpp::NumericMatrix x(forecast::kPredictors, change.groups());
  for (int g = 0; g < change.groups(); ++g) {
    std::copy_n(predictors.at(last, g, ahead).begin(), x.nrow(), &x(0, g));
  }
  Rcpp::NumericMatrix products(x.nrow() + 1, x.nrow() + 1);
  for (int j = 0; j < products.nrow(); ++j) {
    for (int k = 0; k < products.ncol(); ++k)
      products(j, k) = regression.products.symmetric(j, k);
  }
  const auto usual = forecast::error_sizes(growth, change, ahead, 0.96);
  const auto recent = forecast::error_sizes(growth, change, ahead, 0.7);
  return sirpars::Record()
      .put("change", change.row(last))
      .put("all", usual.all)
      .put("own", usual.own)
      .put("recent", recent.own)
      .put("predictors", x)
      .put("products", products)
      .list();
}

}  // namespace

// The filters' forecasts of log totals. Each history has at least one report,
// and also its `bounds`, `steps` and `judged`: see forecast::Task.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_forecast(const Rcpp::List& histories, double step, bool daily,
                        const Rcpp::DataFrame& members, double memory,
                        double temper, int threads) {
  const forecast::Bank bank{to_members(members), memory, temper};
  std::vector<forecast::Task> tasks;
  for (const Rcpp::List history : histories) {
    tasks.push_back({to_history(history),
                     Rcpp::as<std::vector<double>>(history["bounds"]), daily,
                     step, Rcpp::as<int>(history["steps"]),
                     Rcpp::as<bool>(history["judged"])});
  }
  std::vector<forecast::Forecast> results(tasks.size());
  sirpars::parallel_for(tasks.size(), threads, [&](std::size_t i) {
    results[i] = forecast::run_bank(bank, tasks[i]);
  });
  std::vector<int> silent(results.size());
  for (std::size_t i = 0; i < results.size(); ++i) {
    silent[i] = results[i].silent_days;
  }
  return sirpars::Record()
      .put("totals", to_moments(results, &forecast::Forecast::totals))
      .put("steps", to_moments(results, &forecast::Forecast::steps))
      .put("hindcasts", from_hindcasts(results))
      .put("silent", silent)
      .list();
}

// The regression on the last `steps` steps, at least three, of histories that
// share their `now`. The prior's matrices have a column for each step ahead,
// and `year` is in steps.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_regress(const Rcpp::List& histories,
                       const Rcpp::NumericMatrix& hindcasts, bool daily,
                       double step, int steps, double year,
                       const Rcpp::NumericMatrix& prior_mean,
                       const Rcpp::NumericMatrix& prior_sd) {
  const forecast::Growth growth(to_panel(histories, daily, step, steps));
  const forecast::Season season(growth, year, prior_mean.ncol());
  const forecast::Predictors predictors(growth, season);
  const std::vector<forecast::Hindcasts> filter = to_hindcasts(hindcasts);
  Rcpp::NumericVector record;
  Rcpp::List records(prior_mean.ncol());
  Rcpp::List ahead(prior_mean.ncol());
  for (int h = 1; h <= prior_mean.ncol(); ++h) {
    sirpars::check_interrupt();
    const forecast::Regression regression(
        growth, predictors, to_prior(prior_mean, prior_sd, h - 1), h);
    // Steps beyond the hindcasts keep the last record of the filter.
    if (h <= forecast::kHindcastSteps) {
      const forecast::Contest contest =
          forecast::compare(growth, regression.forecast, filter, h);
      record = Rcpp::NumericVector::create(
          Rcpp::Named("contests") = contest.steps,
          Rcpp::Named("error_error") = contest.error_error,
          Rcpp::Named("error_gap") = contest.error_gap,
          Rcpp::Named("gap_gap") = contest.gap_gap,
          Rcpp::Named("filter_errors") =
              forecast::filter_error_size(growth, filter, h));
    }
    records[h - 1] = record;
    ahead[h - 1] = describe_regression(regression, growth, predictors, h);
  }
  return sirpars::Record()
      .put("groups", describe_groups(growth, season))
      .put("ahead", ahead)
      .put("records", records)
      .list();
}

// The most days with no report whose cases are still expected.
// [[Rcpp::export(rng = false)]]
double cpp_longest_silence() { return forecast::kLongestSilence; }

// The filters' forecast of each of a history's `last` reports from those before
// it. A report with a share of zero is forecast, but not read.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_trend(const Rcpp::List& histories,
                     const Rcpp::DataFrame& members, double memory,
                     double temper, int threads) {
  const forecast::Bank bank{to_members(members), memory, temper};
  std::vector<forecast::History> all;
  std::vector<int> last;
  for (const Rcpp::List history : histories) {
    all.push_back(to_history(history));
    last.push_back(Rcpp::as<int>(history["last"]));
  }
  std::vector<forecast::Forecast> results(all.size());
  sirpars::parallel_for(all.size(), threads, [&](std::size_t i) {
    results[i].totals = forecast::foresee(bank, all[i], last[i]);
  });
  return to_moments(results, &forecast::Forecast::totals);
}

namespace nowcast = sirpars::nowcast;

// What is still to come of each row. `layout` is from reporting_layout() in R,
// and its places count from 0. Rows that are complete keep the defaults.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_delays(const Rcpp::List& layout) {
  using Places = std::vector<int>;
  const auto places = [&](const char* name) {
    return Rcpp::as<Places>(sirpars::field(layout, name));
  };
  const Places shape = places("shape");
  nowcast::Data data{{shape[0], shape[1], shape[2], shape[3], shape[4]},
                     {},
                     {},
                     sirpars::number(layout, "unseen"),
                     sirpars::number(layout, "cumulative") != 0};
  const Places group = places("group");
  const Places lag = places("lag");
  for (std::size_t i = 0; i < lag.size(); ++i) {
    data.rows.push_back({group[i], lag[i]});
  }
  const Places row = places("row");
  const Places release = places("release");
  const sirpars::Values count = sirpars::values(layout, "count");
  for (std::size_t i = 0; i < row.size(); ++i) {
    data.versions.push_back({row[i], release[i], count[i]});
  }
  nowcast::Triangle triangle = nowcast::make_triangle(data);
  const auto dating = nowcast::add_undated(
      triangle, data,
      sirpars::read_each(sirpars::field(layout, "undated"), [](SEXP counts) {
        return Rcpp::as<std::vector<double>>(counts);
      }));
  const nowcast::Delays delays(std::move(triangle), data.shape,
                               Rcpp::as<std::vector<bool>>(layout["holiday"]),
                               places("first")[0]);
  Rcpp::NumericMatrix out(static_cast<int>(lag.size()), 7);
  for (int i = 0; i < out.nrow(); ++i) {
    const auto [stood, rest] = delays.outlook(data.rows[i]);
    int column = 0;
    for (const double value :
         {stood, rest.ratio, rest.falls, rest.scale, rest.share_sd(),
          dating[i].allotted, dating[i].share}) {
      out(i, column++) = value;
    }
  }
  return out;
}

// The quantiles of what will be added to some totals, with a row for each. The
// rows of `reports` are sorted by `total`, which counts from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_remainders(const Rcpp::List& reports,
                                   const std::vector<double>& least,
                                   const std::vector<double>& levels) {
  const auto read = [&](const char* name) {
    return sirpars::values(reports, name);
  };
  const sirpars::Values total = read("total"), count = read("stood"),
                        ratio = read("ratio"), falls = read("falls"),
                        scale = read("scale"), dated = read("dated"),
                        trend = read("trend"), variance = read("variance");
  Rcpp::NumericMatrix out(static_cast<int>(least.size()),
                          static_cast<int>(levels.size()));
  std::size_t i = 0;
  for (int k = 0; k < out.nrow(); ++k) {
    sirpars::check_interrupt();
    std::vector<nowcast::Mixture> parts;
    for (; i < total.size() && total[i] == k + 1; ++i) {
      parts.push_back(nowcast::posterior({count[i],
                                          {ratio[i], falls[i], scale[i]},
                                          dated[i],
                                          trend[i],
                                          variance[i]}));
    }
    const nowcast::Mixture sum = nowcast::add_up(parts);
    for (int j = 0; j < out.ncol(); ++j) {
      out(k, j) = nowcast::quantile(sum, levels[j], least[k]);
    }
  }
  return out;
}
