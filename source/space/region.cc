#include <multirate/space/region.h>

#include "base/text.h"
#include "space/region_kinds.h"

#include <multirate/base/error.h>

#include <algorithm>

namespace multirate {

using namespace internal;

Region::Region(std::string name, std::vector<Coordinates> points)
    : name_(std::move(name)), kind_(Kind::points), points_(std::move(points)),
      empty_(points_.empty()) {}

Region::Region(std::string name, Kind kind, const void *triangulation, Members members, bool empty)
    : name_(std::move(name)), kind_(kind), triangulation_(triangulation),
      members_(std::make_shared<const Members>(std::move(members))), empty_(empty) {}

void Region::refuse_mesh() const {
  throw std::invalid_argument("The region " + quote(name_) +
                              " belongs to another mesh. Take it from the mesh of this problem.");
}

void Region::check_mesh(const void *triangulation) const {
  if (members_ && triangulation != triangulation_)
    refuse_mesh();
}

Region Region::operator|(const Region &other) const {
  if ((kind_ == Kind::cells) != (other.kind_ == Kind::cells))
    throw InputError(quote(name_) + " holds " + name_of(kind_) + " and " + quote(other.name_) +
                     " holds " + name_of(other.kind_) + ". Join regions of one kind.");
  Region both = members_ ? *this : other;
  both.name_ = name_ + ", " + other.name_;
  both.empty_ = empty_ && other.empty_;
  both.points_ = points_;
  both.points_.insert(both.points_.end(), other.points_.begin(), other.points_.end());
  if (members_ && other.members_) {
    if (triangulation_ != other.triangulation_ || members_->size() != other.members_->size())
      other.refuse_mesh();
    Members members = *members_;
    std::transform(members.begin(), members.end(), other.members_->begin(), members.begin(),
                   std::bit_or<>());
    both.members_ = std::make_shared<const Members>(std::move(members));
  }
  return both;
}

Site interface(const Region &near, const Region &far) {
  if (near.kind() != Region::Kind::cells || far.kind() != Region::Kind::cells)
    throw InputError("an interface lies between two regions of cells.");
  Site site(near);
  site.beyond = far;
  return site;
}

const Region &Regions::find(const std::string &name, const std::vector<Region::Kind> &kinds,
                            const std::string &origin) const {
  std::vector<const Region *> candidates;
  std::vector<std::string> names;
  std::vector<std::string> kind_names;
  for (const Region::Kind kind : kinds) {
    kind_names.push_back(name_of(kind));
    for (const Region &region : list_)
      if (region.kind() == kind) {
        candidates.push_back(&region);
        names.push_back(region.name());
      }
  }
  const auto index = find_name(names, name);
  if (!index)
    throw InputError(origin, "there is no region of " + join(kind_names, " or ") + " named " +
                                 quote(name) + ". " + suggest(name, names));
  if (candidates[*index]->empty())
    throw InputError(origin, "the region " + quote(name) +
                                 " is empty. Use another one, or give it members in the mesh.");
  return *candidates[*index];
}

void Regions::add(Region region) {
  for (const Region &existing : list_)
    if (existing.kind() == region.kind() && existing.name() == region.name())
      throw InputError("the mesh already has a region of " + name_of(region.kind()) + " named " +
                       quote(region.name()) + ". Choose another name.");
  list_.push_back(std::move(region));
}

} // namespace multirate
