package io.protoweave.agent.internal.wire;

import io.protoweave.agent.internal.wire.Protocol.Flattened;
import io.protoweave.agent.internal.wire.Protocol.WireName;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Converts the records of the {@link Protocol} to a {@link Message} and back. Each component is
 * stored under its name, unless {@code @WireName} gives it another or {@code @Flattened} stores its
 * own components in its place. Reading looks up only the keys that the record has, so any others
 * are ignored.
 */
public final class RecordCodec {
  private RecordCodec() {}

  /** Returns the message for a record. An empty {@code Optional} is left out. */
  public static Message write(Object record) {
    Message message = new Message();
    for (RecordComponent component : record.getClass().getRecordComponents()) {
      Object value = valueOf(component, record);
      if (component.isAnnotationPresent(Flattened.class)) {
        write(value).values().forEach(message::with);
      } else {
        message.with(keyOf(component), toWire(value));
      }
    }
    return message;
  }

  /**
   * Returns the record in a message.
   *
   * @throws io.protoweave.WeaveException if a value is missing or of another type
   */
  public static <R> R read(Message message, Class<R> type) {
    RecordComponent[] components = type.getRecordComponents();
    Class<?>[] types = new Class<?>[components.length];
    Object[] values = new Object[components.length];
    for (int i = 0; i < components.length; i++) {
      String key = keyOf(components[i]);
      types[i] = components[i].getType();
      values[i] =
          components[i].isAnnotationPresent(Flattened.class)
              ? read(message, types[i])
              : fromWire(message.values().get(key), components[i].getGenericType(), key);
    }
    try {
      return type.getConstructor(types).newInstance(values);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Returns the name of an enum constant as it is sent and shown to users. */
  public static String nameOf(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }

  static Object valueOf(RecordComponent component, Object record) {
    try {
      return component.getAccessor().invoke(record);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }

  private static String keyOf(RecordComponent component) {
    WireName name = component.getAnnotation(WireName.class);
    return name == null ? component.getName() : name.value();
  }

  private static @Nullable Object toWire(Object value) {
    if (value instanceof Optional<?> optional) {
      return optional.map(RecordCodec::toWire).orElse(null);
    }
    if (value instanceof Collection<?> items) {
      return items.stream().map(RecordCodec::toWire).toList();
    }
    if (value instanceof Map<?, ?> entries) {
      Message message = new Message();
      entries.forEach((key, each) -> message.with((String) key, toWire(each)));
      return message;
    }
    if (value instanceof Enum<?> constant) {
      return nameOf(constant);
    }
    if (value instanceof Duration duration) {
      return duration.toMillis();
    }
    if (value instanceof Integer number) {
      return number.longValue();
    }
    if (value instanceof Instant) {
      return value.toString();
    }
    return value instanceof Record ? write(value) : value;
  }

  static Object fromWire(@Nullable Object value, Type type, String key) {
    if (type instanceof ParameterizedType container) {
      return containerFromWire(value, container, key);
    }
    Class<?> plain = (Class<?>) type;
    if (plain == boolean.class) {
      return value != null && Message.cast(value, Boolean.class, key);
    }
    if (plain == int.class || plain == Integer.class) {
      return Message.cast(value, Long.class, key).intValue();
    }
    if (plain == long.class) {
      return Message.cast(value, Long.class, key);
    }
    if (plain == Duration.class) {
      return Duration.ofMillis(Message.cast(value, Long.class, key));
    }
    if (plain == Instant.class) {
      return instant(Message.cast(value, String.class, key), key);
    }
    if (plain.isEnum()) {
      return constant(plain, Message.cast(value, String.class, key), key);
    }
    return plain.isRecord()
        ? read(Message.cast(value, Message.class, key), plain)
        : Message.cast(value, plain, key);
  }

  private static Object containerFromWire(
      @Nullable Object value, ParameterizedType container, String key) {
    Type[] arguments = container.getActualTypeArguments();
    Type element = arguments[arguments.length - 1];
    if (container.getRawType() == Optional.class) {
      return Optional.ofNullable(value).map(present -> fromWire(present, element, key));
    }
    if (container.getRawType() == Map.class) {
      Map<String, Object> entries = new LinkedHashMap<>();
      Message sent = value == null ? new Message() : Message.cast(value, Message.class, key);
      sent.values().forEach((name, each) -> entries.put(name, fromWire(each, element, key)));
      return entries;
    }
    Collection<Object> items =
        container.getRawType() == Set.class ? new LinkedHashSet<>() : new ArrayList<>();
    List<?> sent = value == null ? List.of() : Message.cast(value, List.class, key);
    sent.forEach(each -> items.add(fromWire(each, element, key)));
    return items;
  }

  private static Instant instant(String text, String key) {
    try {
      return Instant.parse(text);
    } catch (DateTimeException e) {
      throw Message.malformed(key + " is not a time");
    }
  }

  private static Object constant(Class<?> type, String name, String key) {
    for (Object constant : type.getEnumConstants()) {
      if (nameOf((Enum<?>) constant).equals(name)) {
        return constant;
      }
    }
    throw Message.malformed(key + " has the unknown value " + name);
  }
}
