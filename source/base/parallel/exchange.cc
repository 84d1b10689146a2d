#include "base/parallel/consensus.h"
#include "base/parallel/key_directory.h"
#include <shoal/base/exchange.h>
#include <shoal/base/key_map.h>

namespace shoal {
namespace {

std::vector<Key> keys_of(const std::vector<Exchange::Item> &items) {
  std::vector<Key> keys(items.size());
  std::transform(items.begin(), items.end(), keys.begin(), [](const Exchange::Item &item) { return item.key; });
  return keys;
}

} // namespace

Exchange::Exchange(const std::vector<Item> &offered, const std::vector<Item> &wanted) {
  if (mpi::size() == 1) {
    if (wanted.empty()) return;
    const KeyMap places(keys_of(offered));
    sends = receives = {Link{0, {}}};
    for (const Item &item : wanted)
      if (const Index place = places.find(item.key); place != no_index) {
        sends[0].indices.push_back(offered[place].index);
        receives[0].indices.push_back(item.index);
      }
    return;
  }
  mpi::ByRank<Index> orders;
  mpi::ByRank<Index> places;
  for (const KeyDirectory::Match &match : KeyDirectory(keys_of(offered)).find(keys_of(wanted))) {
    orders[match.rank].push_back(match.held);
    places[match.rank].push_back(wanted[match.sought].index);
  }
  for (auto &[rank, indices] : places) receives.push_back({rank, std::move(indices)});
  for (auto &[rank, indices] : mpi::deliver(std::move(orders))) {
    for (Index &index : indices) index = offered[index].index;
    sends.push_back({rank, std::move(indices)});
  }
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

std::vector<Index> Exchange::sent() const {
  std::vector<Index> indices;
  for (const Link &link : sends) indices.insert(indices.end(), link.indices.begin(), link.indices.end());
  return indices;
}

void Exchange::update(double *values, unsigned width) const {
  start(values, width);
  finish(values, width);
}

void Exchange::start(const double *values, unsigned width) const {
  for (const Link &link : receives) {
    link.buffer.resize(link.indices.size() * width);
    if (mpi::size() > 1) transfer.receive({link.rank, link.buffer});
  }
  for (const Link &link : sends) {
    link.buffer.resize(link.indices.size() * width);
    for (std::size_t i = 0; i < link.indices.size(); ++i)
      std::copy_n(values + std::size_t{link.indices[i]} * width, width, &link.buffer[i * width]);
    // A lone rank may run without MPI.
    if (mpi::size() > 1) transfer.send({link.rank, link.buffer});
    else link.buffer.swap(receives[0].buffer);
  }
}

void Exchange::finish(double *values, unsigned width) const {
  transfer.wait();
  for (const Link &link : receives)
    for (std::size_t i = 0; i < link.indices.size(); ++i)
      std::copy_n(&link.buffer[i * width], width, values + std::size_t{link.indices[i]} * width);
}

} // namespace shoal
