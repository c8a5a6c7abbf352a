#include "tables/cells/heading.hpp"

#include <algorithm>
#include <array>

#include "brine/base/internal/text.hpp"
#include "tables/cells/cell.hpp"

namespace brine::io {
namespace {

using models::Dimension;

/// Names are as heading_key() gives them, each between bars.
struct Role {
  std::string_view name;
  Dimension dimension;
  std::string_view usual;
  /// Names that often mean something else, taken only when there is nothing better.
  std::string_view loose = {};
  /// Any of these in a longer heading or a title shows that it speaks of the role.
  std::string_view words = {};
};

constexpr std::array roles{
    Role{"core", Dimension::none,
         "|cores|coreid|coreno|corenr|corenumber|corename|coreref|profile|profileid|profileno|",
         "|sample|sampleid|sampleno|samplenumber|samplename|specimen|specimenid|specimenno|"
         "specimennumber|specimenname|"},
    Role{"time", Dimension::time,
         "|exposuretime|timeofexposure|exposureperiod|exposureduration|exposureage|testtime|"
         "duration|",
         "|age|t|testage|ageattest|ageatsampling|days|years|weeks|months|hours|",
         "|time|times|age|ages|"},
    Role{"depth", Dimension::length,
         "|depths|middepth|meandepth|depthmid|midpoint|averagedepth|sampledepth|samplingdepth|"
         "slicedepth|depthrange|depthinterval|depthfromsurface|depthbelowsurface|",
         "|slice|layer|interval|x|z|", "|depth|depths|slice|slices|"},
    Role{"depth_from", Dimension::length,
         "|from|fromdepth|top|depthtop|topdepth|depthmin|mindepth|depthstart|startdepth|"},
    Role{"depth_to", Dimension::length,
         "|to|todepth|bottom|depthbottom|bottomdepth|depthmax|maxdepth|depthend|enddepth|"},
    Role{"chloride", Dimension::chloride,
         "|cl|chlorides|chloridecontent|clcontent|chlorideconcentration|clconcentration|"
         "totalchloride|totalchlorides|chloridetotal|totalcl|cltotal|totalchloridecontent|"
         "acidsolublechloride|chlorideion|",
         "|c|concentration|content|",
         "|cl|cl⁻|cl¯|chloride|chlorides|chlorid|chloridgehalt|chlorure|chlorures|cloruro|cloruros|"
         "klorid|"},
    Role{"exposure", Dimension::none, "|exposuretype|exposurekind|"},
    Role{"sampling_date", Dimension::none,
         "|sampled|sampledon|sampledate|datesampled|dateofsampling|coringdate|datecored|cored|"
         "testdate|inspectiondate|surveydate|",
         "|date|enddate|"},
    Role{"exposure_date", Dimension::none,
         "|exposed|exposedon|exposedsince|dateexposed|dateofexposure|exposurestart|"
         "exposurestartdate|startofexposure|",
         "|startdate|constructiondate|built|"},
    Role{"x", Dimension::length, "|xposition|positionx|xpos|posx|xcoordinate|xcoord|easting|",
         "|column|col|", "|position|positions|coordinates|"},
    Role{"y", Dimension::length, "|yposition|positiony|ypos|posy|ycoordinate|ycoord|northing|",
         "|row|", "|position|positions|coordinates|"},
    Role{"cover", Dimension::length,
         "|covers|concretecover|coverdepth|coverthickness|measuredcover|rebardepth|", "",
         "|cover|covers|covermeter|"},
    Role{"potential", Dimension::potential,
         "|potentials|halfcellpotential|halfcell|hcp|corrosionpotential|ecorr|", "|e|voltage|mv|v|",
         "|potential|potentials|hcp|ecorr|"},
    Role{"indication", Dimension::none, "|indicated|detected|",
         "|hit|corroding|corrosion|crack|cracks|cracked|hollow|delaminated|delamination|spalled|"
         "spalling|"},
    Role{"carbonation", Dimension::length,
         "|carbonationdepth|carbonationdepths|depthofcarbonation|carbonateddepth|carbonationfront|"
         "meancarbonationdepth|",
         "|depth|depths|xc|dk|"},
    Role{"corrosion_rate", Dimension::corrosion_rate,
         "|icorr|vcorr|corrosioncurrent|corrosioncurrentdensity|currentdensity|", "|rate|current|"},
    Role{"value", Dimension::none, "|values|reading|readings|measurement|result|"},
    Role{"diffusion", Dimension::diffusivity,
         "|diffusioncoefficient|diffusivity|apparentdiffusion|apparentdiffusioncoefficient|dapp|da|"
         "dnssm|drcm|drcm0|dnssd|dnss|migrationcoefficient|chloridemigrationcoefficient|"
         "chloridediffusioncoefficient|",
         "|d|", "|diffusion|diffusivity|migration|dapp|dnssm|drcm|"},
    Role{"measured", Dimension::none, "|measuredvalue|", "|measurement|reading|"},
    Role{"reference", Dimension::none, "|referencevalue|truevalue|", "|ref|true|target|"},
    Role{"sample", Dimension::none, "|sampleid|sampleno|specimen|"},
    Role{"operator", Dimension::none, "|technician|"},
    Role{"laboratory", Dimension::none, "|lab|"}};

/// Letters and digits in lower case, so that "Cl-", "Cl⁻" and "CL" are one name.
std::string heading_key(std::string_view name) {
  std::string key = lower_case(with_plain_signs(name));
  for (const std::string_view minus : {"⁻", "¯"}) {
    if (const auto at = key.find(minus); at != std::string::npos) key.erase(at, minus.size());
  }
  std::erase_if(key, [](char letter) {
    return (letter & 0x80) == 0 && !is_digit(letter) && !is_letter(letter);
  });
  return key;
}

std::string role_key(const Heading& heading) {
  const std::string key = heading_key(heading.name);
  return key == "exposure" && heading.unit.dimension == Dimension::time ? "exposuretime" : key;
}

Match role_match(const std::string& key, const StatedUnit& unit, const Role& role) {
  static const auto role_keys = [] {
    std::array<std::string, roles.size()> keys;
    std::ranges::transform(roles, keys.begin(), heading_key, &Role::name);
    return keys;
  }();
  if (key == role_keys[&role - roles.data()]) return Match::by_name;
  if (unit.is_known() && role.dimension != Dimension::none && unit.dimension != role.dimension) {
    return Match::none;
  }
  // "Sample (g)" is a mass.
  if (is_one_of(unit.name, "|g|kg|")) return Match::none;
  if (is_one_of(key, role.usual)) return Match::usual;
  return is_one_of(key, role.loose) ? Match::loose : Match::none;
}

std::string without_loose_ends(std::string_view name) {
  name = trimmed(name);
  return std::string(name.substr(0, name.find_last_not_of(" _,/.:") + 1));
}

/// The unit is in the last brackets that hold a known one, or else in the last brackets.
bool split_brackets(Heading& heading) {
  const std::string& text = heading.written;
  bool found = false;
  for (auto open = text.find_first_of("[({"); open != std::string::npos;) {
    const auto close = text.find(text[open] == '(' ? ')' : static_cast<char>(text[open] + 2), open);
    if (close == std::string::npos) break;
    const std::string inside = text.substr(open + 1, close - open - 1);
    const std::string outside = without_loose_ends(text.substr(0, open)) + " " +
                                std::string(trimmed(text.substr(close + 1)));
    const StatedUnit unit = parse_scaled_unit(inside);
    if (unit.is_known() || !heading.unit.is_known()) {
      heading.name = without_loose_ends(outside);
      heading.unit = unit;
      found = true;
    }
    open = text.find_first_of("[({", close);
  }
  return found;
}

/// One letter after a name is mostly a label, as in "Core A", and a unit only where one is due.
bool takes_letter_unit(const Heading& split, char before) {
  const std::string key = role_key(split);
  for (const Role& role : roles) {
    if (role_match(key, split.unit, role) == Match::none) continue;
    if (role.dimension == split.unit.dimension) return true;
    if (role.name == "core") return false;
  }
  return before == '_' && (split.unit.name == "m" || split.unit.name == "V");
}

bool split_suffix(Heading& heading) {
  const std::string text = heading.written;
  for (std::size_t at = 1; at < text.size(); ++at) {
    const bool after_mark =
        std::string_view(" _,/.:-").find(text[at - 1]) != std::string_view::npos;
    if (!after_mark && text[at] != '%') continue;
    Heading split{text, without_loose_ends(text.substr(0, at)), parse_unit(text.substr(at))};
    // "Cl 0.1 in" has a depth where "Cover 0.1 mm" has a unit, and "E - mV" has no minus sign.
    if (is_one_of(usual_role({text, split.name}), "|cover|potential|") &&
        !with_plain_signs(text.substr(at)).starts_with("- ")) {
      split.unit = parse_scaled_unit(text.substr(at));
    }
    if (!split.unit.is_known() && split.unit.name != "%") continue;
    const bool one_letter = trimmed(text.substr(at)).size() == 1 && split.unit.is_known();
    if (one_letter && !takes_letter_unit(split, text[at - 1])) continue;
    heading = split;
    return true;
  }
  return false;
}

Heading name_and_unit(std::string_view text) {
  Heading heading{std::string(text), std::string(text)};
  if (Heading bracketed = heading; split_brackets(bracketed)) {
    // "depth_mm (corrected)" has its unit outside the brackets, and "[Cl-] %" its name inside.
    Heading bare{heading.written};
    std::erase_if(bare.written, [](char letter) { return letter == '[' || letter == ']'; });
    if (!text.starts_with('[')) bare.written = bracketed.name;
    if (bracketed.unit.is_known() || !split_suffix(bare)) return bracketed;
    return {heading.written, bare.name, bare.unit};
  }
  if (const StatedUnit whole = parse_unit(text); whole.is_known() && text.size() > 1) {
    heading.unit = whole;
  } else {
    split_suffix(heading);
  }
  return heading;
}

/// "Chloride (%) by mass of cement" says what the unit is a share of outside the brackets.
void add_chloride_basis(Heading& heading) {
  StatedUnit& unit = heading.unit;
  if (!is_one_of(unit.name, "|%|ppm|g/kg|kg/kg|") || !mentions_role(heading.name, "chloride"))
    return;
  // "Chloride in concrete" does not say that it is by the mass of concrete.
  const bool of_binder = has_word(heading.name, "|cement|binder|");
  const bool of_concrete = has_word(heading.name, "|concrete|sample|") &&
                           has_word(heading.name, "|by|per|mass|weight|wt|");
  if (of_binder == of_concrete || (of_concrete && unit.is_known())) return;
  const auto unclear_scale = unit.unclear_scale;
  unit = parse_unit(unit.name + (of_binder ? " binder" : " concrete"));
  unit.unclear_scale = unclear_scale;
}

/// A scale or a function that stands outside the unit, as in "D x 10^12 (m2/s)" or "log D".
std::optional<WrittenScale> scale_of_name(std::string_view text) {
  const auto words = words_of(text);
  if (text.starts_with("√") || (words.size() > 1 && is_one_of(words[0], "|log|log10|ln|sqrt|"))) {
    return WrittenScale{.text = text.starts_with("√") ? "√" : words[0], .rest = std::string(text)};
  }
  auto scale = find_scale(text);
  // "X10" is a name.
  if (!scale || scale->leads) return std::nullopt;
  for (const std::string_view emptied : {"( )", "[ ]"}) {
    if (const auto at = scale->rest.find(emptied); at != std::string::npos) {
      scale->rest.erase(at, emptied.size());
    }
  }
  return scale;
}

}  // namespace

Heading parse_heading(std::string_view text) {
  constexpr std::size_t longest = 120;
  if (text.size() > longest) return {std::string(text), std::string(text)};
  Heading heading = name_and_unit(text);
  // The unit may have a scale of its own, and then only the name is left to have another.
  const bool in_unit =
      heading.unit.is_known() && (heading.unit.is_scaled || heading.unit.unclear_scale);
  if (in_unit && heading.name == text) return heading;
  if (const auto scale = scale_of_name(in_unit ? heading.name : text)) {
    if (!in_unit) heading = name_and_unit(trimmed(scale->rest));
    heading.written = text;
    heading.unit.unclear_scale = scale;
    heading.unit = with_scale_understood(heading.unit);
  }
  add_chloride_basis(heading);
  return heading;
}

Match match(const Heading& heading, std::string_view wanted) {
  const std::string key = role_key(heading);
  const std::string wanted_key = heading_key(wanted);
  const bool is_time = key == "exposuretime" && wanted_key == "exposure";
  if (heading.written == wanted && !is_time) return Match::as_written;
  if (!wanted_key.empty() && (key == wanted_key || heading_key(heading.written) == wanted_key)) {
    return is_time ? Match::none : Match::by_name;
  }
  for (const Role& role : roles) {
    if (role.name == wanted) return role_match(key, heading.unit, role);
  }
  return Match::none;
}

std::string_view usual_role(const Heading& heading) {
  const std::string key = role_key(heading);
  std::string_view name;
  Match best = Match::none;
  for (const Role& role : roles) {
    const Match found = role_match(key, heading.unit, role);
    if (found <= best) continue;
    best = found;
    name = role.name;
  }
  return name;
}

Dimension role_dimension(std::string_view role) {
  const auto* const found = std::ranges::find(roles, role, &Role::name);
  return found == roles.end() ? Dimension::none : found->dimension;
}

bool mentions_role(std::string_view text, std::string_view role) {
  const auto* const found =
      std::ranges::find(roles, role.starts_with("depth") ? "depth" : role, &Role::name);
  // "Cover depth" is a cover.
  if (role.starts_with("depth") && mentions_role(text, "cover")) return false;
  return found != roles.end() && has_word(text, found->words);
}

bool mentions_any_role(std::string_view text) {
  return std::ranges::any_of(words_of(text), [](const std::string& word) {
    return std::ranges::any_of(roles, [&](const Role& r) { return is_one_of(word, r.words); });
  });
}

bool names_other_result(std::string_view text) {
  return has_word(
      text,
      "|moisture|dampness|humidity|ph|porosity|voids|sulfate|sulphate|sulfates|sulphates|"
      "alkali|alkalis|carbonation|resistivity|");
}

bool names_other_quantity(std::string_view text) {
  // "Chloride by mass of cement" is neither a mass nor a content of cement.
  const bool is_basis = mentions_role(text, "chloride") || has_word(text, "|by|per|");
  const bool of_mix = has_word(text, "|cement|binder|water|") && has_word(text, "|content|ratio|");
  return names_other_result(text) ||
         (!is_basis && (of_mix || has_word(text, "|mass|weight|wt|"))) ||
         has_word(text, "|h2o|so3|so4|no3|co2|cao|caco3|mgo|sio2|fe2o3|al2o3|na2o|k2o|agno3|") ||
         has_word(text, "|calcium|sodium|potassium|loi|rh|saturation|temperature|temp|density|") ||
         has_word(text,
                  "|absorption|resistance|conductivity|strength|rebound|current|icorr|emf|") ||
         has_word(text, "|diameter|dia|spacing|pitch|step|elevation|height|length|width|volume|") ||
         has_word(text,
                  "|titrant|uncertainty|error|sd|stdev|residual|fitted|predicted|calculated|");
}

}  // namespace brine::io
