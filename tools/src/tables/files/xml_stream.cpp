#include "tables/files/xml_stream.hpp"

#include <expat.h>
#include <fmt/core.h>

#include <charconv>
#include <cstring>
#include <exception>
#include <memory>
#include <new>
#include <vector>

#include "brine/base/internal/parallel.hpp"
#include "brine/base/internal/utf8.hpp"

namespace brine::io {
namespace {

std::string_view local_name(const char* name) {
  const char* start = name;
  for (; *name != 0; ++name) {
    if (*name == ':') start = name + 1;
  }
  return {start, name};
}

/// What Expat found in one block, kept so that the handler can work beside the parsing of the next.
class XmlEvents {
 public:
  void open(const char* name, const char** attributes) {
    add('<', name);
    for (; *attributes != nullptr; ++attributes) add('a', *attributes);
  }
  void close(const char* name) { add('/', name); }
  void text(const char* letters, int length) { (log_ += 't').append(letters, length) += '\0'; }
  bool empty() const { return log_.empty(); }

  /// Passes the events on, and forgets them. `depth` counts the open elements.
  void replay(XmlHandler& handler, int& depth) {
    std::vector<const char*> attributes;
    for (const char* at = log_.c_str(); *at != 0;) {
      const char kind = *at;
      const std::string_view content = at + 1;
      at += content.size() + 2;
      if (kind == 't') {
        if (handler.text_target != nullptr) handler.text_target->append(content);
        continue;
      }
      handler.text_target = nullptr;
      if (kind == '/') {
        --depth;
        handler.close(local_name(content.data()));
        continue;
      }
      for (attributes.clear(); *at == 'a'; at += std::strlen(at) + 1) attributes.push_back(at + 1);
      attributes.push_back(nullptr);
      handler.open({local_name(content.data()), ++depth, attributes.data()});
    }
    log_.clear();
  }

 private:
  void add(char kind, const char* content) {
    log_ += kind;
    log_.append(content, std::strlen(content) + 1);
  }

  /// Each event is a letter for its kind, then its text and a zero, which XML cannot hold.
  std::string log_;
};

class XmlStream {
 public:
  XmlStream(const ZipArchive& archive, const std::string& part, XmlHandler& handler)
      : archive_(archive),
        part_(part),
        handler_(handler),
        parser_(XML_ParserCreate(nullptr), &XML_ParserFree) {
    if (!parser_) throw std::bad_alloc();
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(parser_.get(), &on_open, &on_close);
    XML_SetCharacterDataHandler(parser_.get(), &on_text);
    XML_SetStartDoctypeDeclHandler(parser_.get(), &on_doctype);
  }

  /// An empty block ends the part.
  void feed(std::string_view block) {
    if (waiting_.empty() || block.empty()) {
      waiting_.replay(handler_, replayed_depth_);
      parse(block);
    } else {
      parallel_for(2, [&](std::size_t task) {
        task == 0 ? parse(block) : waiting_.replay(handler_, replayed_depth_);
      });
    }
    std::swap(found_, waiting_);
    if (block.empty()) waiting_.replay(handler_, replayed_depth_);
  }

 private:
  void parse(std::string_view block) {
    const auto status =
        XML_Parse(parser_.get(), block.data(), static_cast<int>(block.size()), block.empty());
    if (failure_) std::rethrow_exception(failure_);
    if (status != XML_STATUS_OK) fail(XML_ErrorString(XML_GetErrorCode(parser_.get())));
    // Expat reads an unfinished tag again with each block, which takes quadratic time.
    constexpr std::size_t longest_without_tags = 4U << 20U;
    bytes_since_tag_ += block.size();
    if (bytes_since_tag_ > longest_without_tags) fail("an element is too long");
  }

  [[noreturn]] void fail(const char* fault) const {
    archive_.fail_damaged(fmt::format("{} is not as expected: {}", as_utf8(part_), fault));
  }

  /// An exception must not pass through Expat, which is C.
  template <typename Task>
  static void guarded(void* data, const Task& task) {
    auto& self = *static_cast<XmlStream*>(data);
    if (self.failure_) return;
    try {
      task(self);
    } catch (...) {
      self.failure_ = std::current_exception();
      XML_StopParser(self.parser_.get(), XML_FALSE);
    }
  }

  static void on_open(void* data, const char* name, const char** attributes) {
    guarded(data, [&](XmlStream& self) {
      // A sheet nests about ten deep, and Expat keeps a record of each open element.
      constexpr int deepest = 200;
      if (++self.depth_ > deepest) self.fail("its elements nest too deeply");
      self.bytes_since_tag_ = 0;
      self.found_.open(name, attributes);
    });
  }

  static void on_close(void* data, const char* name) {
    guarded(data, [&](XmlStream& self) {
      --self.depth_;
      self.found_.close(name);
    });
  }

  static void on_text(void* data, const char* text, int length) {
    guarded(data, [&](XmlStream& self) { self.found_.text(text, length); });
  }

  /// The format forbids one, and its entities could swell without bound.
  static void on_doctype(void* data, const char* /*name*/, const char* /*system*/,
                         const char* /*public_id*/, int /*has_subset*/) {
    guarded(data, [](XmlStream& self) { self.fail("it declares a document type"); });
  }

  const ZipArchive& archive_;
  const std::string& part_;
  XmlHandler& handler_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_;
  std::exception_ptr failure_;
  int depth_ = 0;
  std::size_t bytes_since_tag_ = 0;
  XmlEvents found_;
  /// Two threads write on either side of this, so it starts a cache line.
  alignas(64) XmlEvents waiting_;
  int replayed_depth_ = 0;
};

}  // namespace

std::string_view XmlTag::text(std::string_view attribute, std::string_view otherwise) const {
  for (const char** pair = attributes_; *pair != nullptr; pair += 2) {
    const std::string_view found = local_name(pair[0]);
    if (found != attribute) continue;
    // xmlns:r declares a prefix, and is no cell's address.
    if (found.data() == pair[0] || !std::string_view(pair[0]).starts_with("xmlns")) return pair[1];
  }
  return otherwise;
}

std::size_t XmlTag::whole(std::string_view attribute, std::size_t otherwise) const {
  return parse_index(text(attribute)).value_or(otherwise);
}

bool XmlTag::flag(std::string_view attribute, bool otherwise) const {
  const std::string_view value = text(attribute);
  return value.empty() ? otherwise : value == "1" || value == "true";
}

std::optional<std::size_t> parse_index(std::string_view text) {
  std::size_t value = 0;
  const char* last = text.data() + text.size();
  const auto [end, error] = std::from_chars(text.data(), last, value);
  return error == std::errc{} && end == last ? std::optional(value) : std::nullopt;
}

void stream_xml(const ZipArchive& archive, const std::string& part, XmlHandler& handler) {
  XmlStream stream(archive, part, handler);
  archive.unpack(part, [&](std::string_view block) { stream.feed(block); });
  stream.feed("");
}

void visit_tags(const ZipArchive& archive, const std::string& part,
                const std::function<void(const XmlTag&)>& visitor) {
  struct Visitor final : XmlHandler {
    std::function<void(const XmlTag&)> visit;
    void open(const XmlTag& tag) override { visit(tag); }
  } handler;
  handler.visit = visitor;
  stream_xml(archive, part, handler);
}

}  // namespace brine::io
