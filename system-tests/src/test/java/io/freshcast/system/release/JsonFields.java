package io.freshcast.system.release;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.MappingIterator;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/** Reduces JSON to the paths of its fields, such as {@code .users[].name}. */
final class JsonFields {
  private static final ObjectMapper MAPPER = new ObjectMapper();

  private JsonFields() {}

  /** Reads one object, or several in a row. */
  static List<JsonNode> parse(String json) throws IOException {
    try (MappingIterator<JsonNode> objects = MAPPER.readerFor(JsonNode.class).readValues(json)) {
      return objects.readAll();
    }
  }

  static Set<String> of(String prefix, String json) throws IOException {
    Set<String> paths = new TreeSet<>();
    parse(json).forEach(object -> collect(prefix, object, paths));
    return paths;
  }

  private static void collect(String path, JsonNode node, Set<String> paths) {
    paths.add(path);
    if (node.isArray()) {
      node.forEach(item -> collect(path + "[]", item, paths));
    } else {
      node.properties()
          .forEach(field -> collect(path + "." + field.getKey(), field.getValue(), paths));
    }
  }
}
