package io.protoweave.internal.hotfix;

import static java.util.Objects.requireNonNull;

import io.protoweave.WeaveException;
import io.protoweave.internal.edit.plan.EditBundle;
import io.protoweave.internal.protocol.AdviceKind;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ConstantPool;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.jar.Attributes;
import java.util.jar.JarFile;
import java.util.jar.Manifest;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;
import org.objectweb.asm.ClassReader;

/** Reads and writes patch jars. */
public final class PatchJar {
  /** The size limit of a patch, both compressed and uncompressed. */
  public static final int MOST_BYTES = 64 << 20;

  /**
   * A patch of mixins alone has the first format, which every agent reads. With a limit of errors
   * or with {@code @AfterThrowing} advice it has the second, since an older agent would ignore
   * those.
   */
  private static final String MIXINS_FORMAT = "1";

  private static final String EDITS_FORMAT = "2";

  /** The folder of the edited classes. A class loader does not find them there. */
  private static final String EDITED = "META-INF/edited/";

  private static final String FORMAT_ATTRIBUTE = "Protoweave-Format";
  private static final String MIXINS_ATTRIBUTE = "Protoweave-Mixins";
  private static final String ERRORS_ATTRIBUTE = "Protoweave-Revert-After-Errors";
  private static final String CLASS = ".class";
  private static final int MOST_MANIFEST_BYTES = 1 << 20;
  private static final int END_RECORD_BYTES = 22;
  private static final int END_RECORD_MAGIC = 0x06054b50;

  private final String name;

  private PatchJar(String name) {
    this.name = name;
  }

  /** Writes a reproducible jar: the same bundle always gives the same bytes. */
  public static byte[] write(PatchBundle bundle) throws IOException {
    Manifest manifest = new Manifest();
    StringJoiner mixins = new StringJoiner(" ");
    bundle
        .targets()
        .forEach((mixin, target) -> mixins.add(Types.spell(mixin) + "=" + Types.spell(target)));
    manifest.getMainAttributes().putValue("Manifest-Version", "1.0");
    manifest
        .getMainAttributes()
        .putValue(
            FORMAT_ATTRIBUTE,
            bundle.edits().isEmpty() && bundle.mostErrors() == 0 && !hasNewAdvice(bundle.classes())
                ? MIXINS_FORMAT
                : EDITS_FORMAT);
    if (bundle.mostErrors() > 0) {
      manifest
          .getMainAttributes()
          .putValue(ERRORS_ATTRIBUTE, Integer.toString(bundle.mostErrors()));
    }
    manifest.getMainAttributes().putValue(MIXINS_ATTRIBUTE, mixins.toString());
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(bytes)) {
      zip.putNextEntry(entry(JarFile.MANIFEST_NAME));
      manifest.write(zip);
      for (Map.Entry<String, byte[]> file : new TreeMap<>(bundle.classes()).entrySet()) {
        zip.putNextEntry(entry(file.getKey() + CLASS));
        zip.write(file.getValue());
      }
      if (!bundle.edits().isEmpty()) {
        writeEdits(bundle.edits(), zip);
      }
    }
    return bytes.toByteArray();
  }

  private static boolean hasNewAdvice(Map<String, byte[]> classes) {
    return classes.values().stream()
        .map(bytes -> ConstantPool.apiNames(ConstantPool.openAnyVersion(bytes)))
        .anyMatch(names -> names.contains(AdviceKind.AFTER_THROWING.descriptor()));
  }

  private static void writeEdits(EditBundle edits, ZipOutputStream zip) throws IOException {
    // A whole release is packed for each request, and only the bases tell that a jar is to be kept.
    zip.setLevel(edits.bases().isEmpty() ? Deflater.NO_COMPRESSION : Deflater.DEFAULT_COMPRESSION);
    zip.putNextEntry(entry(EditList.PATH));
    zip.write(EditList.write(edits));
    for (Map.Entry<String, byte[]> file : new TreeMap<>(edits.classes()).entrySet()) {
      zip.putNextEntry(entry(EDITED + file.getKey() + CLASS));
      zip.write(file.getValue());
    }
  }

  /** Whether a jar's manifest is that of a patch jar. */
  public static boolean isPatch(Manifest manifest) {
    return manifest.getMainAttributes().getValue(FORMAT_ATTRIBUTE) != null;
  }

  private static ZipEntry entry(String name) {
    ZipEntry entry = new ZipEntry(name);
    entry.setTimeLocal(LocalDateTime.of(2000, 1, 1, 0, 0));
    return entry;
  }

  /**
   * Reads a jar into memory and validates it, so that a half-written file is rejected.
   *
   * @param name the jar's name in error messages
   * @throws WeaveException if the file is not a complete patch jar
   */
  public static PatchBundle read(Path file, String name) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      if (Files.size(file) > MOST_BYTES) {
        throw new PatchJar(name).tooLarge("");
      }
      return read(in.readNBytes(MOST_BYTES + 1), name);
    }
  }

  /** As {@link #read(Path, String)}. */
  public static PatchBundle read(byte[] bytes, String name) {
    PatchJar jar = new PatchJar(name);
    if (bytes.length > MOST_BYTES) {
      throw jar.tooLarge("");
    }
    try {
      return jar.toBundle(jar.unzip(bytes));
    } catch (IOException | IllegalArgumentException e) {
      throw jar.damaged(String.valueOf(e.getMessage()));
    }
  }

  private Map<String, byte[]> unzip(byte[] bytes) throws IOException {
    int expected = entryCount(bytes);
    Map<String, byte[]> files = new HashMap<>();
    int left = MOST_BYTES;
    try (ZipInputStream zip = new ZipInputStream(new ByteArrayInputStream(bytes))) {
      for (ZipEntry entry = zip.getNextEntry();
          entry != null && files.size() <= expected;
          entry = zip.getNextEntry()) {
        byte[] content = zip.readNBytes(left + 1);
        left -= content.length;
        if (left < 0) {
          throw tooLarge(" when unpacked");
        }
        if (files.put(entry.getName(), content) != null) {
          throw damaged("it has " + entry.getName() + " twice");
        }
      }
    }
    if (files.size() != expected) {
      throw damaged("it lists " + expected + " files but holds " + files.size());
    }
    return files;
  }

  /**
   * Reads the number of entries from the zip file's end record. {@code ZipInputStream} alone does
   * not notice a file that is cut off between two entries.
   */
  private int entryCount(byte[] bytes) {
    ByteBuffer buffer = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    for (int at = bytes.length - END_RECORD_BYTES; at >= 0; at--) {
      if (buffer.getInt(at) == END_RECORD_MAGIC
          && at + END_RECORD_BYTES + buffer.getChar(at + 20) == bytes.length) {
        return buffer.getChar(at + 10);
      }
    }
    throw damaged("it does not end as a zip file does");
  }

  private PatchBundle toBundle(Map<String, byte[]> files) throws IOException {
    byte[] manifest = files.getOrDefault(JarFile.MANIFEST_NAME, new byte[0]);
    if (manifest.length > MOST_MANIFEST_BYTES) {
      throw damaged("its manifest is too large");
    }
    Attributes attributes = new Manifest(new ByteArrayInputStream(manifest)).getMainAttributes();
    String format = attributes.getValue(FORMAT_ATTRIBUTE);
    if (format == null) {
      throw refusal(
          "is not a patch jar: its manifest has no " + FORMAT_ATTRIBUTE + ".",
          "Make it with the pack command.");
    }
    if (!format.equals(MIXINS_FORMAT) && !format.equals(EDITS_FORMAT)) {
      throw refusal(
          "has the format version "
              + format
              + ", but this agent reads "
              + MIXINS_FORMAT
              + " and "
              + EDITS_FORMAT
              + ".",
          "Use a newer agent, or pack it again with this one.");
    }
    return contentOf(files, attributes, format);
  }

  private PatchBundle contentOf(Map<String, byte[]> files, Attributes attributes, String format) {
    Map<String, byte[]> classes = new TreeMap<>();
    Map<String, byte[]> edited = new TreeMap<>();
    String errors = format.equals(EDITS_FORMAT) ? attributes.getValue(ERRORS_ATTRIBUTE) : null;
    if (errors != null && !errors.matches("[1-9]\\d{0,8}")) {
      throw damaged(ERRORS_ATTRIBUTE + " is not a positive number");
    }
    boolean mayHaveEdits =
        format.equals(EDITS_FORMAT) && (errors == null || files.containsKey(EditList.PATH));
    files.forEach(
        (path, content) -> {
          if (path.endsWith(CLASS) && mayHaveEdits && path.startsWith(EDITED)) {
            edited.put(checkedName(path.substring(EDITED.length()), content), content);
          } else if (path.endsWith(CLASS)) {
            classes.put(checkedName(path, content), content);
          }
        });
    boolean hasEdits = mayHaveEdits && hasEdits(files, edited, classes);
    String mixins = String.valueOf(attributes.getValue(MIXINS_ATTRIBUTE));
    return new PatchBundle(
        hasEdits && classes.isEmpty() && mixins.isEmpty() ? Map.of() : targets(mixins, classes),
        classes,
        hasEdits
            ? EditList.read(requireNonNull(files.get(EditList.PATH)), edited)
            : EditBundle.NONE,
        errors == null ? 0 : Integer.parseInt(errors));
  }

  /**
   * A jar of the second format must have whole edits, unless its advice accounts for that format.
   */
  private boolean hasEdits(
      Map<String, byte[]> files, Map<String, byte[]> edited, Map<String, byte[]> classes) {
    boolean hasList = files.containsKey(EditList.PATH);
    if (hasList == edited.isEmpty() || !(hasList || hasNewAdvice(classes))) {
      throw damaged("it lacks its edited classes, or " + EditList.PATH);
    }
    return hasList;
  }

  private Map<String, String> targets(String mixins, Map<String, byte[]> classes) {
    Map<String, String> targets = new LinkedHashMap<>();
    for (String pair : mixins.split(" ", -1)) {
      String[] names = pair.replace('.', '/').split("=", -1);
      if (names.length != 2 || !classes.containsKey(names[0]) || names[1].isEmpty()) {
        throw damaged(MIXINS_ATTRIBUTE + " does not name a class in it and its target");
      }
      targets.put(names[0], names[1]);
    }
    return targets;
  }

  private String checkedName(String path, byte[] content) {
    String expected = path.substring(0, path.length() - CLASS.length());
    try {
      ClassReader reader = ConstantPool.openAnyVersion(content);
      if (reader.readInt(0) == 0xCAFEBABE
          && reader.getClassName().equals(expected)
          && ConstantPool.classNames(reader).contains(expected)) {
        return expected;
      }
    } catch (RuntimeException malformed) {
      throw damaged(path + " is not a class file");
    }
    throw damaged(path + " does not hold the class of that name");
  }

  private WeaveException tooLarge(String when) {
    return refusal("is larger than 64 MB" + when + ".", "Pack only the patch's own classes.");
  }

  private WeaveException damaged(String cause) {
    return refusal(
        "is damaged, half-written or no jar at all: " + cause + ".", "Copy or pack it again.");
  }

  private WeaveException refusal(String what, String instead) {
    return new WeaveException(name + " " + what + "\n  " + instead);
  }
}
