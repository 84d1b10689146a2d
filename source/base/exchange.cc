#include <shoal/base/exchange.h>
#include <shoal/base/key_map.h>

#include <algorithm>

namespace shoal {

Exchange::Exchange(const std::vector<Item> &offered, const std::vector<Item> &wanted) {
  if (mpi::size() == 1) return;
  KeyMap offers(offered.size());
  for (const Item &item : offered) offers.insert(item.key, item.index);
  const auto wishes = mpi::all_gather(wanted);
  std::vector<std::vector<Index>> granted(mpi::size());
  for (int rank = 0; rank < mpi::size(); ++rank) {
    Link link{rank, {}};
    for (const Item &wish : wishes[rank])
      if (const Index mine = offers.find(wish.key); mine != no_index) {
        link.indices.push_back(mine);
        granted[rank].push_back(wish.index);
      }
    if (!link.indices.empty()) sends.push_back(link);
  }
  granted = mpi::all_to_all(granted);
  for (int rank = 0; rank < mpi::size(); ++rank)
    if (!granted[rank].empty()) receives.push_back({rank, granted[rank]});
}

Exchange::Exchange(const std::vector<Key> &keys, Index n_owned) {
  if (mpi::size() == 1) return;
  std::vector<Item> offered;
  std::vector<Item> wanted;
  for (Index i = 0; i < keys.size(); ++i) (i < n_owned ? offered : wanted).push_back({keys[i], i});
  *this = Exchange(offered, wanted);
}

Exchange Exchange::renumbered(const std::vector<Index> &new_index) const {
  Exchange result = *this;
  for (auto *links : {&result.sends, &result.receives})
    for (Link &link : *links)
      for (Index &index : link.indices) index = new_index[index];
  return result;
}

void Exchange::update(double *values, unsigned width) const {
  if (sends.empty() && receives.empty()) return;
  outgoing.clear();
  incoming.clear();
  for (const Link &link : sends) {
    link.buffer.resize(link.indices.size() * width);
    for (std::size_t i = 0; i < link.indices.size(); ++i)
      std::copy_n(values + std::size_t{link.indices[i]} * width, width, &link.buffer[i * width]);
    outgoing.push_back({link.rank, link.buffer});
  }
  for (const Link &link : receives) {
    link.buffer.resize(link.indices.size() * width);
    incoming.push_back({link.rank, link.buffer});
  }
  mpi::send_and_receive(outgoing, incoming);
  for (const Link &link : receives)
    for (std::size_t i = 0; i < link.indices.size(); ++i)
      std::copy_n(&link.buffer[i * width], width, values + std::size_t{link.indices[i]} * width);
}

} // namespace shoal
