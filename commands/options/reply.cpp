#include "commands/options/reply.h"

namespace primitiva::commands {

Json as_json(Reply reply) {
  Json object = Json::object();
  auto& items = object.get_ref<Json::object_t&>();
  items.reserve(reply.data.size() + 4);
  items.emplace_back("status", reply.status());
  items.emplace_back("message", reply.shortfall);
  for (auto& [key, value] : reply.data.get_ref<Json::object_t&>())
    items.emplace_back(key, std::move(value));
  if (!reply.written.empty()) object["written"] = reply.written;
  if (!reply.warnings.empty()) object["warnings"] = reply.warnings;
  return object;
}

}  // namespace primitiva::commands
