package io.protoweave.mixins.internal.store;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonAutoDetect.Visibility;
import com.fasterxml.jackson.annotation.PropertyAccessor;
import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.MapperFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectReader;
import com.fasterxml.jackson.databind.ObjectWriter;
import com.fasterxml.jackson.databind.SerializationFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.datatype.jsr310.JavaTimeModule;
import java.io.IOException;
import java.io.StringWriter;
import java.lang.reflect.Type;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Turns the rows of one class into JSON and back. */
public final class RecordJson {
  private static final String CREATED = "createdAt";
  private static final String UPDATED = "updatedAt";
  private static final String ATTRIBUTES = "attributes";

  /** Each instance has its own, since a mapper's caches would keep the user's classes loaded. */
  private final ObjectMapper mapper = newMapper();

  private final String table;
  private final Map<String, ObjectReader> readers = new LinkedHashMap<>();
  private final Map<String, ObjectWriter> writers = new LinkedHashMap<>();

  public RecordJson(String table, Map<String, Type> types) {
    this.table = table;
    types.forEach(
        (name, type) -> {
          readers.put(name, mapper.readerFor(mapper.constructType(type)));
          writers.put(name, mapper.writerFor(mapper.constructType(type)));
        });
  }

  /**
   * Creates a mapper without Jackson's read limits, which guard against untrusted input and here
   * could only reject saved data. The depth limit on writing stays, because it catches cycles.
   * Field names are not canonicalised, because Jackson's name table rejects many keys with the same
   * hash, even from different records.
   */
  private static ObjectMapper newMapper() {
    JsonFactory factory =
        JsonFactory.builder()
            .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
            .streamReadConstraints(
                StreamReadConstraints.builder()
                    .maxStringLength(Integer.MAX_VALUE)
                    .maxNumberLength(Integer.MAX_VALUE)
                    .maxNestingDepth(Integer.MAX_VALUE)
                    .build())
            .build();
    return JsonMapper.builder(factory)
        .visibility(PropertyAccessor.GETTER, Visibility.NONE)
        .visibility(PropertyAccessor.IS_GETTER, Visibility.NONE)
        .visibility(PropertyAccessor.SETTER, Visibility.NONE)
        .visibility(PropertyAccessor.FIELD, Visibility.ANY)
        .addModule(new JavaTimeModule())
        .addModule(new SimpleModule().addAbstractTypeMapping(Set.class, LinkedHashSet.class))
        .enable(SerializationFeature.WRITE_DATES_WITH_ZONE_ID)
        .disable(SerializationFeature.WRITE_DATES_AS_TIMESTAMPS)
        .disable(SerializationFeature.WRITE_DURATIONS_AS_TIMESTAMPS)
        .enable(DeserializationFeature.FAIL_ON_NULL_FOR_PRIMITIVES)
        .enable(DeserializationFeature.FAIL_ON_NUMBERS_FOR_ENUMS)
        .disable(DeserializationFeature.ACCEPT_FLOAT_AS_INT)
        .disable(MapperFeature.ALLOW_COERCION_OF_SCALARS)
        .disable(DeserializationFeature.ADJUST_DATES_TO_CONTEXT_TIME_ZONE)
        .build();
  }

  /**
   * Returns a row as JSON. The text is parsed again as a check, and a value that does not survive
   * the round trip is refused.
   */
  public String write(StoredRecord row) throws IOException {
    String text = encode(row);
    StoredRecord back;
    try {
      back = read(row.origin(), row.id(), text);
    } catch (UnreadableAttribute e) {
      throw cannotKeep(e.attribute, requireNonNull(e.getCause()));
    }
    for (String name : writers.keySet()) {
      requireSame(name, row.values().get(name), back.values().get(name));
    }
    return text;
  }

  private String encode(StoredRecord row) throws IOException {
    StringWriter text = new StringWriter();
    try (JsonGenerator json = mapper.createGenerator(text)) {
      json.writeStartObject();
      if (row.createdAt() != null) {
        json.writeStringField(CREATED, row.createdAt().toString());
      }
      if (row.updatedAt() != null) {
        json.writeStringField(UPDATED, row.updatedAt().toString());
      }
      json.writeObjectFieldStart(ATTRIBUTES);
      for (Map.Entry<String, ObjectWriter> attribute : writers.entrySet()) {
        json.writeFieldName(attribute.getKey());
        json.writeRawValue(
            encode(attribute.getKey(), attribute.getValue(), row.values().get(attribute.getKey())));
      }
      for (Map.Entry<String, String> attribute : row.unknown().entrySet()) {
        json.writeFieldName(attribute.getKey());
        json.writeRawValue(attribute.getValue());
      }
      json.writeEndObject();
      json.writeEndObject();
    }
    return text.toString();
  }

  private String encode(String name, ObjectWriter writer, @Nullable Object value)
      throws IOException {
    try {
      return writer.writeValueAsString(value);
    } catch (JsonProcessingException | StackOverflowError e) {
      throw cannotKeep(name, e);
    }
  }

  private void requireSame(String name, @Nullable Object value, @Nullable Object back)
      throws IOException {
    try {
      if (!RoundTripCheck.same(value, back)) {
        throw new IOException(
            table
                + "."
                + name
                + " would not come back the same from JSON. Declare the exact types of the value and"
                + " of all that it holds, or tell Jackson of them with @JsonTypeInfo. Inside a value,"
                + " Jackson also leaves out ignored fields and hidden attributes.");
      }
    } catch (StackOverflowError e) {
      throw cannotKeep(name, e);
    }
  }

  private IOException cannotKeep(String name, Throwable cause) {
    return new IOException(table + "." + name + " cannot be kept as JSON. " + reason(cause), cause);
  }

  private static String reason(Throwable failure) {
    return failure instanceof JsonProcessingException jackson
        ? jackson.getOriginalMessage()
        : "It is nested too deeply for this thread's stack. Raise -Xss.";
  }

  public StoredRecord read(String origin, long id, String text) throws IOException {
    Instant created = null;
    Instant updated = null;
    Map<String, @Nullable Object> values = new LinkedHashMap<>();
    Map<String, String> unknown = new LinkedHashMap<>();
    try (JsonParser json = mapper.createParser(text)) {
      json.nextToken();
      while (json.nextToken() == JsonToken.FIELD_NAME) {
        String member = json.currentName();
        json.nextToken();
        switch (member) {
          case CREATED -> created = Instant.parse(json.getText());
          case UPDATED -> updated = Instant.parse(json.getText());
          case ATTRIBUTES -> readAttributes(id, text, json, values, unknown);
          default -> throw new IOException(table + " " + id + " has an unknown member, " + member);
        }
      }
    }
    return new StoredRecord(
        origin, id, created, updated, values, unknown.isEmpty() ? Map.of() : unknown);
  }

  private void readAttributes(
      long id,
      String text,
      JsonParser json,
      Map<String, @Nullable Object> values,
      Map<String, String> unknown)
      throws IOException {
    while (json.nextToken() == JsonToken.FIELD_NAME) {
      String name = json.currentName();
      ObjectReader reader = readers.get(name);
      try {
        json.nextToken();
        if (reader == null) {
          // The text itself is kept, since a parsed number could lose digits.
          int start = (int) json.currentTokenLocation().getCharOffset();
          json.skipChildren().finishToken();
          unknown.put(name, text.substring(start, (int) json.currentLocation().getCharOffset()));
        } else {
          values.put(name, reader.readValue(json));
        }
      } catch (JsonProcessingException | StackOverflowError e) {
        throw new UnreadableAttribute(table, id, name, e);
      }
    }
  }

  /**
   * A stored attribute that cannot be parsed. Opening a file reports its message; a save reports
   * only the attribute's name and the cause.
   */
  private static final class UnreadableAttribute extends IOException {
    private static final long serialVersionUID = 1;

    private final String attribute;

    UnreadableAttribute(String table, long id, String attribute, Throwable cause) {
      super(
          "the stored %s of %s %d does not fit the attribute. %s"
              .formatted(attribute, table, id, reason(cause)),
          cause);
      this.attribute = attribute;
    }
  }
}
