// The tolerances that several files of this layer share. The others stand where they are used.
#pragma once

namespace multirate::internal::tolerances {

/// Lengths lie between these two, so that a product of six neither underflows nor overflows.
constexpr double least_length = 1e-50, greatest_length = 1e50;

/// How far a position may be off, as a share of its distance from the origin: some mesh files
/// have only seven digits.
constexpr double file_digits = 1e-6;

/// The same for a position that a few operations on doubles have made.
constexpr double double_digits = 1e-15;

} // namespace multirate::internal::tolerances
