// The box in which the search moves, and the way in and out of its coordinates.
#ifndef SIRPARS_SEARCH_SPACE_H_
#define SIRPARS_SEARCH_SPACE_H_

#include "kernel/kernel.h"
#include "observe/curve.h"

namespace sirpars {

class Space {
 public:
  explicit Space(const Problem& problem);

  const Problem& problem() const { return problem_; }
  const ParameterTable& table() const { return table_; }
  int size() const { return size_; }
  double lower(int k) const { return lower_[k]; }
  double upper(int k) const { return upper_[k]; }

  // The coordinates of a parameter vector, moved into the box. The fitted total
  // is left for Kernel::screen() to set.
  Vector to_coordinates(const Vector& theta) const;
  Vector to_theta(const Point& point) const;
  void clamp(Vector& x) const;

  // A parameter vector as an evaluated point.
  Point locate(Kernel& kernel, const Vector& theta) const;

  // Past this size a population is as good as infinite: none of it is used up.
  bool is_boundless(const Point& point) const {
    return point.log_population > log_population_cap_;
  }

  // The largest share of a step over which a linear model may be trusted.
  double trusted_share(const Point& point, const Vector& step) const;

  // The loss of one typical report, against which changes in loss are judged.
  double unit(double loss) const { return loss * per_report_ + least_unit_; }

  // A fall in loss that is of no account, or within the solver's own error.
  double negligible(double loss) const {
    return 1e-2 * unit(loss) + least_unit_ * (problem_.is_count() ? 10 : 1e4);
  }

 private:
  void set_limits();

  const Problem& problem_;
  ParameterTable table_;
  int size_;
  Vector lower_{};
  Vector upper_{};
  double log_population_cap_ = kInfinity;
  double per_report_;
  double least_unit_ = 0;
};

}  // namespace sirpars

#endif  // SIRPARS_SEARCH_SPACE_H_
