#pragma once

#include <string>
#include <string_view>

/// Superscripts, which are exponents in "m²/s" and footnote marks in "15¹".
namespace brine::io {

/// The text of a raised run in Unicode's raised digits and signs. Any other run is a dagger, since
/// it can only be a footnote mark.
std::string raised(std::string_view text);

/// "10⁻¹²" gives "10^-12".
std::string with_carets(std::string_view text);

/// What could be an exponent stays, so that "10²" is read neither as 10 nor as 100.
std::string without_footnote_marks(std::string_view text);

/// "2.5 × 10⁻¹²" gives "2.5e-12". Other text is unchanged.
std::string with_plain_exponent(std::string_view text);

}  // namespace brine::io
