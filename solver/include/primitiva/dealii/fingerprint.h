#pragma once

#include <deal.II/dofs/dof_handler.h>

#include <cstring>
#include <optional>

namespace primitiva::internal {

/// A hash of a mesh's vertices and of its numbering. deal.II gives no signal when a vertex is moved
/// by hand or the unknowns are renumbered, and a walk over the cells takes longer than the loads.
/// So this poses as an archive, to which `DoFHandler::save` shows its arrays.
class Fingerprint {
public:
  /// Nothing if this deal.II keeps its numbering in a form that is not known here.
  template <int Dim>
  static std::optional<std::uint64_t> of(const dealii::DoFHandler<Dim>& dof_handler) {
    Fingerprint print(dof_handler.has_hp_capabilities());
    dof_handler.save(print, 0);
    print.add(dof_handler.get_triangulation().get_vertices());
    for (const auto& element : dof_handler.get_fe_collection()) print.add(element.get_name());
    return print.n_tables_ > 0 ? std::optional(print.hash_) : std::nullopt;
  }

  /// The first table holds the indices. With one element, the others follow from it and the mesh.
  template <class Part>
  Fingerprint& operator&(const Part& part) {
    if constexpr (is_table<Part>())
      if (n_tables_++ == 0 || is_hp_) add_nested(part);
    return *this;
  }

  static std::uint64_t mix(std::uint64_t hash, std::uint64_t word) {
    const std::uint64_t product = (hash + word + 1) * 0x9E3779B97F4A7C15U;
    return product ^ (product >> 29U);
  }

private:
  explicit Fingerprint(bool is_hp) : is_hp_(is_hp) {}

  template <class Part>
  static constexpr bool is_table() {
    if constexpr (requires {
                    typename Part::value_type;
                    std::declval<Part>().data();
                  })
      return !std::is_same_v<Part, std::string> && (std::is_integral_v<typename Part::value_type> ||
                                                    is_table<typename Part::value_type>());
    return false;
  }

  template <class Part>
  void add_nested(const Part& part) {
    if constexpr (std::is_integral_v<typename Part::value_type>)
      add(part);
    else
      for (const auto& inner : part) add_nested(inner);
  }

  template <class Array>
  void add(const Array& array) {
    const auto* bytes = reinterpret_cast<const char*>(array.data());
    const std::size_t size = array.size() * sizeof(array[0]);
    // The lanes do not wait for each other.
    std::array<std::uint64_t, 8> lanes{size};
    for (std::size_t at = 0; at < size; at += sizeof(lanes)) {
      decltype(lanes) words{};
      if (size - at >= sizeof(words))
        std::memcpy(words.data(), bytes + at, sizeof(words));
      else
        std::memcpy(words.data(), bytes + at, size - at);
      for (std::size_t i = 0; i < lanes.size(); ++i) lanes[i] = mix(lanes[i], words[i]);
    }
    for (const std::uint64_t lane : lanes) hash_ = mix(hash_, lane);
  }

  bool is_hp_;
  std::size_t n_tables_ = 0;
  std::uint64_t hash_ = 0;
};

}  // namespace primitiva::internal
