#include "infer/sampler.h"

#include "flows/random.h"
#include "observe/reporting.h"
#include "parallel/parallel.h"

namespace sirpars::flows {
namespace {

// The log density. A coordinate with no prior is flat within its box, but that
// a share is uniform. The root of a dispersion is half-normal. An error
// variance is flat in its log, and is integrated out.
class Posterior {
 public:
  Posterior(const Likelihood& likelihood, double power)
      : likelihood_(likelihood),
        system_(likelihood.problem().system),
        objective_(likelihood.objective()),
        reports_(likelihood.reports()),
        power_(power) {
    const std::vector<Prior>& priors = likelihood.problem().priors;
    for (int j = 0; j < count(priors) && power < 1; ++j) {
      objective_.penalties[j].sd *= std::sqrt(priors[j].inflation);
    }
    for (const int p : system_.free) {
      const auto is_own = [&](const Prior& prior) {
        return prior.term.kind == Term::Kind::kParameter &&
               prior.term.members[0] == p;
      };
      if (system_.parameters[p].scale.kind == Scale::Kind::kLogit &&
          p != system_.seed &&
          std::none_of(priors.begin(), priors.end(), is_own)) {
        shares_.push_back(system_.coordinate_of(p));
      }
    }
  }

  // The estimate, with its log dispersions, and a rough precision there.
  Values centre(Values x, Table& precision) const {
    Point point = point_at(x);
    likelihood_.linearise(point, kFine);
    const Table curvature = Quadratic(objective_, point).curvature;
    for (const Reports& series : reports_) {
      if (series.has_free_dispersion())
        x.push_back(std::log(std::max(series.dispersion, 1e-3)));
    }
    precision = Table(count(x), count(x));
    for (int j = 0; j < count(x); ++j) {
      if (j < system_.size())
        add_scaled(precision[j], power_, curvature[j], j + 1);
      precision[j][j] +=
          j < system_.size() ? std::pow(objective_.box.reach[j], -2) : 4;
    }
    return x;
  }

  double operator()(const Values& z) {
    Point point = point_at({z.begin(), z.begin() + system_.size()});
    for (int k = 0; k < system_.size(); ++k) {
      if (!(z[k] >= objective_.box.lower[k] && z[k] <= objective_.box.upper[k]))
        return -kInfinity;
    }
    const Solution path =
        solve(system_, likelihood_.schedule(), point.x, 10 * kFine);
    if (path.fault) return -kInfinity;
    point.loss = 0;
    double sum = -objective_.total(point);
    for (const Prior& prior : likelihood_.problem().priors)
      sum += log_prior_weight(system_, prior.term, point.x);
    for (const int k : shares_)
      sum -= std::abs(z[k]) + 2 * std::log1p(std::exp(-std::abs(z[k])));
    int next = system_.size();
    for (int s = 0; s < count(reports_); ++s) {
      if (reports_[s].has_free_dispersion()) {
        const double log_dispersion = z[next++];
        if (log_dispersion < std::log(kLeastDispersion)) return -kInfinity;
        reports_[s].dispersion = std::exp(log_dispersion);
        sum += (log_dispersion - reports_[s].dispersion) / 2;
      }
      sum += power_ *
             log_likelihood(reports_[s], likelihood_.expected(s, path.mean));
    }
    return std::isfinite(sum) ? sum : -kInfinity;
  }

 private:
  const Likelihood& likelihood_;
  const System& system_;
  Objective objective_;
  std::vector<Reports> reports_;
  double power_;
  Indices shares_;
};

// Random-walk steps (Haario, Saksman and Tamminen, 2001) alternate with
// independent proposals from a Student t. Both take their shape from the
// warm-up.
class Chain {
 public:
  Chain(const Likelihood& likelihood, const Values& x, const Sampling& sampling)
      : posterior_(likelihood, sampling.power), random_(sampling.seed) {
    Table precision;
    z_ = centre_ = posterior_.centre(x, precision);
    density_ = posterior_(z_);
    const Cholesky factors(precision);
    Table covariance(size(), size());
    for (int k = 0; k < size(); ++k) {
      covariance.add_square(1, factors.colour(unit_vector(size(), k)).data());
    }
    shape_ = Cholesky(covariance);
    scatter();
  }

  int size() const { return count(z_); }

  void warm_up() {
    for (int length = 20 * size(); length <= 640 * size(); length *= 2) {
      Table seen(length, size());
      for (int i = 0; i < length; ++i) {
        const double accepted = sweep() ? 1 : 0;
        stride_ *= std::exp((accepted - 0.25) / std::sqrt(i + 10));
        std::copy(z_.begin(), z_.end(), seen[i]);
      }
      adapt(seen);
    }
  }

  const Values& draw() {
    for (int k = 0; k < size(); ++k) sweep();
    return z_;
  }

 private:
  static constexpr int kDegrees = 4;

  // Chains start apart, so that their disagreement can be seen.
  void scatter() {
    const Values z = around(centre_, 2);
    const double density = posterior_(z);
    if (density > density_ - 10.0 * size()) {
      z_ = z;
      density_ = density;
    }
  }

  Values around(Values z, double scale) {
    Values normal(size());
    for (int j = 0; j < size(); ++j) {
      normal[j] = random_.normal();
      z[j] += scale * dot(shape_.lower()[j], normal.data(), j + 1);
    }
    return z;
  }

  double log_proposal(Values z) const {
    add_scaled(z.data(), -1, centre_.data(), size());
    z = shape_.whiten(std::move(z));
    return -(kDegrees + size()) / 2.0 * std::log1p(dot(z, z) / kDegrees);
  }

  bool propose(const Values& z, double log_odds) {
    const double density = posterior_(z);
    if (!(std::log(random_.uniform()) < density - density_ + log_odds))
      return false;
    z_ = z;
    density_ = density;
    return true;
  }

  // Returns whether the random walk moved.
  bool sweep() {
    if (++sweeps_ % 64 == 0) check_interrupt();
    const double chi_squared =
        -2 * std::log(random_.uniform() * random_.uniform());
    const Values z = around(centre_, std::sqrt(kDegrees / chi_squared));
    propose(z, log_proposal(z_) - log_proposal(z));
    return propose(around(z_, stride_ * random_.log_between(0.3, 3)), 0);
  }

  // A little of the old shape is kept, in case the chain has hardly moved.
  void adapt(const Table& seen) {
    centre_.assign(size(), 0);
    for (int i = 0; i < seen.rows(); ++i)
      add_scaled(centre_.data(), 1.0 / seen.rows(), seen[i], size());
    Table covariance(size(), size());
    for (int i = 0; i < seen.rows(); ++i) {
      Values gap = centre_;
      add_scaled(gap.data(), -1, seen[i], size());
      covariance.add_square(1.0 / seen.rows(), gap.data());
    }
    for (int k = 0; k < size(); ++k) {
      Values column(size());
      for (int j = k; j < size(); ++j) column[j] = shape_.lower()[j][k];
      covariance.add_square(5.0 * size() / seen.rows(), column.data());
    }
    shape_ = Cholesky(covariance);
  }

  Posterior posterior_;
  Random random_;
  Values z_;
  double density_;
  Values centre_;
  Cholesky shape_;  // of the covariance
  double stride_ = 0.5;
  std::uint64_t sweeps_ = 0;
};

}  // namespace

Table sample_chain(const Likelihood& likelihood, const Values& x,
                   const Sampling& sampling) {
  Chain chain(likelihood, x, sampling);
  chain.warm_up();
  Table draws(sampling.draws, chain.size());
  for (int i = 0; i < sampling.draws; ++i) {
    const Values& z = chain.draw();
    std::copy(z.begin(), z.end(), draws[i]);
  }
  return draws;
}

}  // namespace sirpars::flows
