#pragma once

#include "tests/support.h"

namespace primitiva::test {

/// What one draw of a property test gave.
struct Outcome {
  std::string shortfall;  ///< Empty if it is `ok`.
  double excess = 0;      ///< The error, as a multiple of what `ok` promises.
};

/// Counts draws. None may be `ok` and wrong, and none that has an answer may be refused.
class Tally {
public:
  template <class Work>
  void add(const std::string& shown, const Work& work) {
    ++n_draws_;
    try {
      const Outcome outcome = work();
      if (!outcome.shortfall.empty()) {
        if (n_draws_ - n_ok_ <= max_shown) fmt::print("not ok, {}: {}\n", shown, outcome.shortfall);
        return;
      }
      ++n_ok_;
      EXPECT_LE(outcome.excess, 1) << shown;
      worst_ = std::max(worst_, outcome.excess);
    } catch (const Error& error) {
      ADD_FAILURE() << shown << " is refused: " << error.what();
    }
  }

  /// For a draw that has no answer. Its refusal must hold `words`.
  template <class Work>
  void add_impossible(const std::string& shown, std::string_view words, const Work& work) {
    ++n_draws_;
    try {
      EXPECT_EQ(work(), Status::inaccurate) << shown;
      if (n_draws_ - n_ok_ <= max_shown) fmt::print("not refused, {}\n", shown);
    } catch (const Error& error) {
      ++n_ok_;
      EXPECT_NE(std::string_view(error.what()).find(words), std::string_view::npos)
          << shown << ": " << error.what();
    }
  }

  /// This many in a hundred must be `ok`, or be refused if they have no answer.
  void expect_settled(int percent) const {
    fmt::print("{} of {} settled; the worst error is {:.2g} of what is promised\n", n_ok_, n_draws_,
               worst_);
    EXPECT_GE(100 * n_ok_, percent * n_draws_);
  }

private:
  static constexpr int max_shown = 8;

  int n_draws_ = 0;
  int n_ok_ = 0;
  double worst_ = 0;
};

}  // namespace primitiva::test
