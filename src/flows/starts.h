// Starting points for any model, from the outline of one series.
#ifndef SIRPARS_FLOWS_STARTS_H_
#define SIRPARS_FLOWS_STARTS_H_

#include <vector>

#include "flows/likelihood.h"
#include "flows/random.h"
#include "search/outline.h"

namespace sirpars::flows {

// Rates are drawn around the pace of the data. Transmission is then solved for
// the growth rate, the seed or the origin for the timing, and N and the shares
// for the totals.
class Starts {
 public:
  Starts(const Likelihood& likelihood, const Box& box);

  // Successive kinds aim at different humps and trends, and at slow and fast
  // rates; the best draws of all kinds are unlike each other.
  int kinds() const;
  Point draw(int kind);

  // Bold draws reach well beyond the usual values.
  void set_bold(bool bold) { bold_ = bold; }

  // A guess, with what it lacks drawn at random.
  Point complete(const Values& guess, int kind);

  // A known point with a few coordinates drawn anew, at the same growth rate.
  Point vary(const Values& x);

 private:
  Values draw_rates(double rate, double speed);
  double draw_value(int parameter, double rate, double quantile) const;
  Values wave(const Hump& hump, double speed);
  Values trend(double speed);
  double growth(Values theta) const;
  void aim(Values& theta, double target) const;
  void aim_later(Values& theta, double attack) const;
  void set(Values& theta, int parameter, double value) const;
  void set_strata(Values& theta, int leader, double value) const;
  double people(const Values& theta, bool infected) const;
  void set_seed(Values& theta, double share) const;
  void scale_people(Values& theta, double factor) const;
  void find_growth_parameter();
  double shortfall(const Indices& series, const Values& mean) const;
  Point scale_shares(Values theta, Solution solution) const;
  bool is_open(int parameter) const;
  bool is_homogeneous();
  Point finish(Values theta) const;

  const Likelihood& likelihood_;
  const System& system_;
  const Box& box_;
  int main_;  // the series that is outlined
  Outline outline_;
  std::vector<Hump> humps_;
  Random random_{0};
  bool bold_ = false;
  int growth_parameter_ = kNone;  // the parameter that sets the growth rate
  bool homogeneous_;  // last, since finding it reads the members above
};

}  // namespace sirpars::flows

#endif  // SIRPARS_FLOWS_STARTS_H_
