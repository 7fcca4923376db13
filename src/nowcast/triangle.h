// The reporting triangle: each recent count as it stood at each release.
#ifndef SIRPARS_NOWCAST_TRIANGLE_H_
#define SIRPARS_NOWCAST_TRIANGLE_H_

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <vector>

namespace sirpars::nowcast {

constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

// A value for each of three indices.
template <class Value>
class Cube {
 public:
  Cube(int first, int second, int third, const Value& value = Value())
      : second_(second),
        third_(third),
        values_(static_cast<std::size_t>(first) * second * third, value) {}

  Value& operator()(int i, int j, int k) { return values_[index(i, j, k)]; }
  const Value& operator()(int i, int j, int k) const {
    return values_[index(i, j, k)];
  }
  auto begin() { return values_.begin(); }
  auto end() { return values_.end(); }

 private:
  std::size_t index(int i, int j, int k) const {
    return (static_cast<std::size_t>(i) * second_ + j) * third_ + k;
  }

  int second_;
  int third_;
  std::vector<Value> values_;
};

// Releases are evenly spaced, and a count's lag grows by `step` at each.
struct Shape {
  int groups;
  int releases;
  int lags;
  int step;
  int cycle;  // The releases in a week if they are daily, and otherwise 1.

  // The lag, at some release, of a count whose lag is now `lag`.
  int lag_at(int lag, int release) const {
    return lag - (releases - 1 - release) * step;
  }
};

// One count. Rows are sorted by group and time.
struct Row {
  int group;
  int lag;  // At the last release.
};

// A count's value from some release on. Versions are sorted by row and release.
struct Version {
  int row;
  int release;
  double count;
};

struct Data {
  Shape shape;
  std::vector<Row> rows;
  std::vector<Version> versions;
  double unseen;    // A count before its first version: zero, or unknown.
  bool cumulative;  // Are the counts running totals?
};

// By group, release and lag; unknown where there is no such count.
using Triangle = Cube<double>;

// Calls visit(release, lag) for each cell of a row in the triangle.
template <class Visit>
void for_each_cell(const Shape& shape, const Row& row, const Visit& visit) {
  const int past = std::max(row.lag - shape.lags + shape.step, 0) / shape.step;
  for (int r = shape.releases - 1 - past; r >= 0; --r) {
    const int lag = shape.lag_at(row.lag, r);
    if (lag < 0) return;
    visit(r, lag);
  }
}

inline Triangle make_triangle(const Data& data) {
  const auto stood = [&](int row, int release) {
    const auto after = std::partition_point(
        data.versions.begin(), data.versions.end(), [&](const Version& one) {
          return one.row < row || (one.row == row && one.release <= release);
        });
    const bool seen = after != data.versions.begin() && after[-1].row == row;
    return seen ? after[-1].count : data.unseen;
  };
  const Shape& shape = data.shape;
  Triangle out(shape.groups, shape.releases, shape.lags, kUnknown);
  for (int i = 0; i < static_cast<int>(data.rows.size()); ++i) {
    const Row& row = data.rows[i];
    const bool first = i == 0 || data.rows[i - 1].group != row.group;
    if (data.cumulative && first) continue;
    for_each_cell(shape, row, [&](int r, int lag) {
      const double count =
          stood(i, r) - (data.cumulative ? stood(i - 1, r) : 0);
      if (count >= 0) out(row.group, r, lag) = count;
    });
  }
  return out;
}

// What a release added to one count, or zero if that is not known.
inline double addition(const Triangle& triangle, const Shape& shape, int group,
                       int release, int lag) {
  const double before = release > 0 && lag >= shape.step
                            ? triangle(group, release - 1, lag - shape.step)
                            : 0;
  const double after = triangle(group, release, lag);
  return std::isnan(after) ? 0 : after - (std::isnan(before) ? 0 : before);
}

}  // namespace sirpars::nowcast

#endif  // SIRPARS_NOWCAST_TRIANGLE_H_
