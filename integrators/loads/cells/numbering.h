#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace primitiva::internal {

/// Numbers pairs of words in the order in which they first come. It is asked several times for each
/// cell, where `std::unordered_map` would take longer than the loads.
class Numbering {
public:
  /// The number, and whether it is new.
  std::pair<std::uint32_t, bool> find(std::uint64_t a, std::uint64_t b) {
    Entry* entry = place_of(a, b);
    if (entry->number != none) return {entry->number, false};
    *entry = {a, b, count_++};
    if (4 * std::size_t{count_} > table_.size())
      for (const Entry& old : std::exchange(table_, std::vector<Entry>(4 * table_.size())))
        if (old.number != none) *place_of(old.a, old.b) = old;
    return {count_ - 1, true};
  }

private:
  static constexpr std::uint32_t none = UINT32_MAX;
  struct Entry {
    std::uint64_t a = 0;
    std::uint64_t b = 0;
    std::uint32_t number = none;
  };

  Entry* place_of(std::uint64_t a, std::uint64_t b) {
    constexpr std::uint64_t golden = 0x9E3779B97F4A7C15U;
    const std::uint64_t hash = (std::rotl(a * golden, 32) + b + (b >> 32U)) * golden;
    for (std::size_t i = hash >> 32U;; ++i)
      if (Entry& entry = table_[i & (table_.size() - 1)];
          entry.number == none || (entry.a == a && entry.b == b))
        return &entry;
  }

  std::vector<Entry> table_ = std::vector<Entry>(256);
  std::uint32_t count_ = 0;
};

}  // namespace primitiva::internal
