#include "infer/sandwich.h"

#include "infer/mixture.h"
#include "infer/transmission.h"

namespace sirpars::flows {
namespace {

// A survey, or a later series, with fewer than this is taken at its word.
constexpr int kLeastReports = 5;

// Are the reports flows from one time on, or the levels of compartments that
// nobody leaves? And do they hardly ever fall?
bool is_running_total(const System& system, const Reading& reading,
                      const Values& y) {
  const auto has = [&](int c) {
    return std::count(reading.members.begin(), reading.members.end(), c) > 0;
  };
  const auto leaves = [&](const Flow& flow) {
    return has(flow.source) && !has(flow.target);
  };
  int falls = 0;
  for (int i = 1; i < count(y); ++i) falls += y[i] < y[i - 1] ? 1 : 0;
  if (10 * falls >= count(y) || count(y) < 2) return false;
  return reading.level
             ? std::none_of(system.flows.begin(), system.flows.end(), leaves)
             : reading.from.back() == reading.from[0];
}

// The noise of running totals is that of the new cases, each of which weighs on
// every later total.
void take_increments(Linearised& series) {
  for (int i = series.length() - 1; i > 0; --i) {
    series.mean[i] = std::max(series.mean[i] - series.mean[i - 1], 0.0);
    series.counting[i] = series.mean[i];
    if (series.counts) series.assumed[i] = series.mean[i];
    series.residual[i] -= series.residual[i - 1];
    add_scaled(series.slopes[i], -1, series.slopes[i - 1], series.size());
    add_scaled(series.influence[i - 1], 1, series.influence[i], series.size());
  }
}

}  // namespace

double Spread::cutoff(double level) const {
  const double out = std::sqrt(reach / assumed);
  return out > 0 && out < kInfinity ? out : normal_half_width(level);
}

Sandwich::Sandwich(const Likelihood& likelihood, const Point& point,
                   double level)
    : likelihood_(likelihood), level_(level), size_(count(point.x)) {
  const Objective objective = likelihood.objective();
  const System& system = likelihood.problem().system;
  for (int k = 0; k < size_; ++k) {
    box_.push_back(1 / square(objective.box.upper[k] - objective.box.lower[k]));
  }
  if (system.dates_found) {
    box_.resize(size_ + system.changes().size(),
                1 / square(likelihood.schedule().cuts.back()));
  }
  for (const Penalty& prior : objective.penalties) {
    Values& row = prior_rows_.emplace_back();
    prior_residuals_.push_back((prior.centre - prior.quantity(point.x, &row)) /
                               prior.sd);
    for (double& one : row) one /= prior.sd;
    row.resize(box_.size());
  }
  linearise(point);
  factors_ = Cholesky(information(Source::kAll));
  weigh_noise(point.x);
}

void Sandwich::linearise(const Point& point) {
  for (int s = 0; s < count(likelihood_.reports()); ++s) {
    const Reports& reports = likelihood_.reports()[s];
    Values& mean = means_.emplace_back();
    Table& slopes = slopes_.emplace_back(count(reports.y), count(box_));
    for (int i = 0, row = likelihood_.first_row(s); i < slopes.rows();
         ++i, ++row) {
      const double response = point.response[row];
      mean.push_back(reports.is_count() ? std::exp(response) : response);
      add_scaled(slopes[i], reports.is_count() ? mean[i] : 1, point.slope[row],
                 size_);
    }
  }
  if (count(box_) > size_) add_date_slopes(point.x);
  data_information_ = Table(count(box_), count(box_));
  for (int s = 0; s < count(means_); ++s) {
    for (int i = 0; i < count(means_[s]); ++i) {
      data_information_.add_square(1 / likelihood_.variance(s, i, means_[s][i]),
                                   slopes_[s][i]);
    }
  }
}

// Dates of changes that were estimated are further parameters.
void Sandwich::add_date_slopes(const Values& x) {
  const System& system = likelihood_.problem().system;
  for (int k = size_; k < count(box_); ++k) {
    for (const double days : {-system.day, system.day}) {
      const Solution path = solve(system.with_change_moved(k - size_, days),
                                  likelihood_.schedule(), x, kFine);
      for (int s = 0; !path.fault && s < count(means_); ++s) {
        const Values mean = likelihood_.expected(s, path.mean);
        for (int i = 0; i < count(mean); ++i) {
          slopes_[s][i][k] += (mean[i] - means_[s][i]) / (2 * days);
        }
      }
    }
  }
}

Table Sandwich::slopes(int series) const {
  Table out(slopes_[series].rows(), size_);
  for (int i = 0; i < out.rows(); ++i) {
    std::copy_n(slopes_[series][i], size_, out[i]);
  }
  return out;
}

// A contrast stands for the data of other groups.
bool Sandwich::is_own(int prior) const {
  return likelihood_.problem().priors[prior].term.kind != Term::Kind::kContrast;
}

Table Sandwich::information(Source source) const {
  Table out = data_information_;
  if (source == Source::kPriors) out.scale(0);
  for (int k = 0; k < count(box_); ++k) out[k][k] += box_[k];
  for (int j = 0; j < count(prior_rows_); ++j) {
    if (source == (is_own(j) ? Source::kData : Source::kPriors)) continue;
    out.add_square(1, prior_rows_[j].data());
  }
  return out;
}

Linearised Sandwich::describe(int series) const {
  const Reports& reports = likelihood_.reports()[series];
  const int size = count(box_);
  Linearised out;
  out.counts = reports.is_count();
  out.whole = std::all_of(reports.y.begin(), reports.y.end(),
                          [](double y) { return y == std::floor(y); });
  out.trusted = count(reports.y) < kLeastReports &&
                (series > 0 || !reports.trials.empty());
  out.time = reports.to;
  out.mean = means_[series];
  out.slopes = slopes_[series];
  out.influence = Table(out.length(), size);
  for (int i = 0; i < out.length(); ++i) {
    const double mean = out.mean[i];
    out.residual.push_back(reports.y[i] - mean);
    out.assumed.push_back(likelihood_.variance(series, i, mean));
    out.counting.push_back(
        mean * (1 + (reports.dispersion_of(i) - reports.dispersion) * mean));
    factors_.whiten_in_place(out.slopes[i]);
    add_scaled(out.influence[i], 1 / out.assumed[i], out.slopes[i], size);
  }
  return out;
}

// For the first series' batches, and then for the estimate.
Chance Sandwich::transmission(const std::vector<Linearised>& all,
                              const Batches& batches, const Values& x) const {
  const Problem& problem = likelihood_.problem();
  const int size = count(box_);
  Table weights(likelihood_.first_row(count(all)), batches.size + size);
  for (int s = 0; s < count(all); ++s) {
    const Reports& reports = likelihood_.reports()[s];
    const bool total =
        is_running_total(problem.system, problem.readings[s], reports.y);
    for (int i = 0, row = likelihood_.first_row(s); i < all[s].length();
         ++i, ++row) {
      for (int back = 0; back <= (total && i > 0 ? 1 : 0); ++back) {
        const double factor = (1 - 2 * back) * reports.factor[i - back];
        double* to = weights[row - back];
        if (s == 0) to[batches.of[i]] += factor * batches.weight[i];
        add_scaled(to + batches.size, factor, all[s].influence[i], size);
      }
    }
  }
  return transmission_covariance(problem.system, likelihood_.schedule(), x,
                                 weights);
}

// Each series is judged with the others, and the priors, as further data. The
// first also judges the randomness of transmission, which all of them share.
void Sandwich::weigh_noise(const Values& x) {
  const Problem& problem = likelihood_.problem();
  const int size = count(box_);
  std::vector<Linearised> all;
  std::vector<Table> elsewhere;
  assumed_ = covariance_ = Table(size, size);
  for (int s = 0; s < count(means_); ++s) {
    Linearised& one = all.emplace_back(describe(s));
    Table& rest = elsewhere.emplace_back(size, size);
    for (int i = 0; i < one.length(); ++i) {
      rest.add_square(-1 / one.assumed[i], one.slopes[i]);
    }
    assumed_.add(rest, -1);
    for (int k = 0; k < size; ++k) rest[k][k] += 1 + 1e-9;
    if (is_running_total(problem.system, problem.readings[s],
                         likelihood_.reports()[s].y)) {
      take_increments(one);
    }
  }
  for (int s = 0; s < count(all); ++s) {
    const Batches batches(all[s]);
    const bool people = s == 0 && all[s].counts_people();
    noises_.emplace_back(all[s], batches, elsewhere[s],
                         people ? transmission(all, batches, x) : Chance());
    covariance_.add(noises_.back().covariance());
  }
  for (int j = 0; j < count(prior_rows_); ++j) {
    covariance_.add_square(problem.priors[j].inflation,
                           whiten(prior_rows_[j]).data());
  }
}

Values Sandwich::whiten(Values gradient) const {
  gradient.resize(box_.size());
  return factors_.whiten(std::move(gradient));
}

// The series' half widths add in squares, as Banerjee's do for two means. The
// loss holds any dates, so what it assumes leaves their part out.
Spread Sandwich::white_spread(const Values& direction, Errors errors) const {
  Spread out;
  for (const Noise& noise : noises_) {
    const Variances under = noise.variances(direction, errors);
    if (!(under.mean() > 0)) continue;
    out.variance += under.mean();
    out.reach +=
        square(Mixture(under.probabilities, under.values).half_width(level_));
  }
  Values given_dates = direction;
  std::fill(given_dates.begin() + size_, given_dates.end(), 0);
  out.assumed = assumed_.quadratic_form(given_dates);
  return out;
}

Spread Sandwich::spread(const Values& gradient, Errors errors) const {
  return white_spread(whiten(gradient), errors);
}

Spread Sandwich::spread_along(const Values& direction) const {
  Values white(box_.size());
  for (int j = 0; j < size_; ++j) {
    add_scaled(white.data(), direction[j], factors_.lower()[j], j + 1);
  }
  return white_spread(white, Errors::kAll);
}

double Sandwich::variance(const Values& gradient) const {
  const Values white = whiten(gradient);
  const Values along = factors_.colour(white);
  double box = 0;
  for (int k = 0; k < count(box_); ++k) box += box_[k] * square(along[k]);
  const double sampling = covariance_.quadratic_form(white);
  if (box > dot(white, white) / 2) return kInfinity;
  return sampling + box;
}

Table Sandwich::covariance(bool trusted) const {
  Table out(size_, size_);
  std::vector<Values> white;
  for (int j = 0; j < size_; ++j) {
    white.push_back(whiten(unit_vector(size_, j)));
    Values pushed(box_.size());
    for (int a = 0; a < count(box_); ++a) {
      for (int b = 0; b < count(box_); ++b) {
        pushed[a] += covariance_.symmetric(a, b) * white[j][b];
      }
    }
    Values boxed = factors_.colour(white[j]);
    for (int k = 0; k < count(box_); ++k) boxed[k] *= box_[k];
    add_scaled(pushed.data(), 1, whiten(boxed).data(), count(box_));
    if (trusted) pushed = white[j];
    for (int k = 0; k <= j; ++k) out[j][k] = out[k][j] = dot(pushed, white[k]);
  }
  return out;
}

double Sandwich::assumed_variance(const Values& gradient, Source source) const {
  Values padded = gradient;
  padded.resize(box_.size());
  const Values white = source == Source::kAll
                           ? factors_.whiten(padded)
                           : Cholesky(information(source)).whiten(padded);
  return dot(white, white);
}

double Sandwich::prior_offset(const Values& gradient) const {
  Values padded = gradient;
  padded.resize(box_.size());
  const Values along = Cholesky(information(Source::kPriors)).solve(padded);
  double sum = 0;
  for (int j = 0; j < count(prior_rows_); ++j) {
    if (is_own(j)) sum += dot(along, prior_rows_[j]) * prior_residuals_[j];
  }
  return sum;
}

double Sandwich::correlated_probability() const {
  double most = 0;
  for (const Noise& noise : noises_)
    most = std::max(most, noise.correlated_probability());
  return most;
}

}  // namespace sirpars::flows
