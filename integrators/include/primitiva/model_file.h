#pragma once

#include <primitiva/antiderivative.h>
#include <primitiva/family.h>

#include <filesystem>

namespace primitiva {

/// Writes versioned JSON that loads back exactly. An earlier file stays whole if this fails.
void save(const Antiderivative& model, const std::filesystem::path& path);
void save(const Family& model, const std::filesystem::path& path);

/// These throw if the file is truncated, edited, from a newer release or of the other kind.
Antiderivative load_antiderivative(const std::filesystem::path& path);
Family load_family(const std::filesystem::path& path);

}  // namespace primitiva
