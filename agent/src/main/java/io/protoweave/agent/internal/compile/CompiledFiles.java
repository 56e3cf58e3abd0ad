package io.protoweave.agent.internal.compile;

import static java.util.Objects.requireNonNull;

import io.protoweave.WeaveException;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.plan.ChangedResources;
import io.protoweave.internal.edit.plan.EditBundle;
import io.protoweave.internal.hotfix.PatchJar;
import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ConstantPool;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.ProviderNotFoundException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.jar.JarFile;
import java.util.jar.Manifest;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;

/** The classes and resources in the class files, folders and jars that a user hands over. */
public final class CompiledFiles {
  private static final String CLASS = ".class";
  private static final Pattern VERSIONED = Pattern.compile("META-INF/versions/(\\d{1,4})/(.+)");
  private static final List<String> NESTS = List.of("BOOT-INF", "WEB-INF");

  private final ClassSupply supply;
  private final Consumer<String> warn;
  private final Map<String, byte[]> classes = new TreeMap<>();
  private final Map<String, Long> resources = new TreeMap<>();

  /** The classes that came as files of their own, as opposed to in a jar. */
  private final Set<String> loose = new HashSet<>();

  private long size;

  public CompiledFiles(ClassSupply supply, Consumer<String> warn) {
    this.supply = supply;
    this.warn = warn;
  }

  /** Adds a class file, and those of the classes inside it that lie beside it. */
  public void addClassFile(Path file, String shown) throws IOException {
    String name = addClass(read(file, shown), shown);
    String start = name.substring(name.lastIndexOf('/') + 1) + "$";
    loose.add(name);
    try (Stream<Path> siblings = Files.list(requireNonNull(file.toAbsolutePath().getParent()))) {
      for (Path sibling :
          siblings
              .filter(
                  each ->
                      each.getFileName().toString().startsWith(start)
                          && each.toString().endsWith(CLASS))
              .toList()) {
        loose.add(addClass(read(sibling, sibling.toString()), sibling.toString()));
      }
    }
  }

  public void addFolder(Path folder, String shown) throws IOException {
    loose.addAll(addTree(folder, shown));
  }

  public void addJar(Path jar, String shown) throws IOException {
    try (FileSystem zip = FileSystems.newFileSystem(jar)) {
      addTree(zip.getPath("/"), shown);
    } catch (ZipException | ProviderNotFoundException e) {
      throw new WeaveException(
          shown + " is damaged, half-written or no jar at all.\n  Copy or build it again.", e);
    }
  }

  /** In a Spring Boot jar or a web application, it takes the application's own classes. */
  private Set<String> addTree(Path top, String shown) throws IOException {
    Path root =
        NESTS.stream()
            .map(nest -> top.resolve(nest + "/classes"))
            .filter(Files::isDirectory)
            .findFirst()
            .orElse(top);
    if (!root.equals(top) && Files.isDirectory(root.resolveSibling("lib"))) {
      warn.accept(
          "The libraries inside "
              + shown
              + " are not compared. To upgrade one, hand over its jar too.");
    }
    Set<String> added = new HashSet<>();
    for (Map.Entry<String, Path> file : filesIn(root).entrySet()) {
      String path = file.getKey();
      if (!path.endsWith(CLASS)) {
        resources.put(path, ChangedResources.checksum(read(file.getValue(), shown)));
      } else if (!path.endsWith("module-info.class") && !path.endsWith("package-info.class")) {
        added.add(addClass(read(file.getValue(), shown), path + " in " + shown));
      }
    }
    if (added.isEmpty()) {
      throw new WeaveException(
          shown
              + " has no class files.\n  Name the sources in it, or the folder that they are compiled to.");
    }
    return added;
  }

  /**
   * Lists files by their paths. Of a multi-release jar, it takes the versions that the target
   * would.
   */
  private Map<String, Path> filesIn(Path root) throws IOException {
    Map<String, Path> files = new TreeMap<>();
    Map<Integer, Map<String, Path>> versions = new TreeMap<>();
    try (Stream<Path> all = Files.walk(root, FileVisitOption.FOLLOW_LINKS)) {
      for (Path file : all.filter(Files::isRegularFile).toList()) {
        String path =
            root.relativize(file).toString().replace(root.getFileSystem().getSeparator(), "/");
        Matcher versioned = VERSIONED.matcher(path);
        if (!versioned.matches()) {
          files.put(path, file);
        } else if (!path.endsWith("module-info.class")) {
          versions
              .computeIfAbsent(Integer.valueOf(versioned.group(1)), any -> new HashMap<>())
              .put(versioned.group(2), file);
        }
      }
    }
    Manifest manifest = versions.isEmpty() ? null : manifestIn(root);
    if (manifest != null
        && Boolean.parseBoolean(manifest.getMainAttributes().getValue("Multi-Release"))) {
      int release = supply.fetch(MentionedNames.of(Set.of()), false).release();
      versions.forEach((version, its) -> files.putAll(version <= release ? its : Map.of()));
    }
    return files;
  }

  private static @Nullable Manifest manifestIn(Path root) throws IOException {
    Path file = root.resolve(JarFile.MANIFEST_NAME);
    if (!Files.isRegularFile(file)) {
      return null;
    }
    try (InputStream in = Files.newInputStream(file)) {
      return new Manifest(in);
    }
  }

  /**
   * Whether a file is to be read as a patch jar. One that cannot be opened is, since that reader
   * says best what is wrong with it.
   */
  public static boolean isPatchJar(Path jar) {
    try (FileSystem zip = FileSystems.newFileSystem(jar)) {
      Manifest manifest = manifestIn(zip.getPath("/"));
      return manifest != null && PatchJar.isPatch(manifest);
    } catch (IOException | RuntimeException e) {
      return true;
    }
  }

  private byte[] read(Path file, String shown) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      byte[] bytes = in.readNBytes(PatchJar.MOST_BYTES + 1);
      size += file.toString().endsWith(CLASS) ? bytes.length : 0;
      if (size > PatchJar.MOST_BYTES) {
        throw new WeaveException(
            "With "
                + shown
                + ", the classes take more than 64 MB.\n  Hand over only the jars or the classes that have changed.");
      }
      return bytes;
    }
  }

  private String addClass(byte[] bytes, String shown) {
    String name;
    try {
      ClassReader reader = ConstantPool.openAnyVersion(bytes);
      name = reader.readInt(0) == 0xCAFEBABE ? reader.getClassName() : null;
    } catch (RuntimeException malformed) {
      name = null;
    }
    if (name == null) {
      throw new WeaveException(
          shown + " is not a class file, or is cut short.\n  Compile it again.");
    }
    byte[] other = classes.put(name, bytes);
    if (other != null && !Arrays.equals(other, bytes)) {
      throw new WeaveException(
          "Two versions of "
              + Types.spell(name)
              + " are given, the second in "
              + shown
              + ".\n  Leave one out.");
    }
    return name;
  }

  /** Returns the classes as edits, except those that {@link #takeMixins} has taken. */
  public EditBundle edits() {
    return new EditBundle(classes, Map.of(), EditBundle.Choices.NONE, resources);
  }

  /**
   * Takes out the mixins that are meant to be applied, with the classes inside them. Those are
   * loose class files that the target lacks and that no other class names. Any other mixin is just
   * one of the application's classes.
   */
  public Map<String, byte[]> takeMixins() throws IOException {
    Set<String> mixins =
        loose.stream()
            .filter(name -> Nodes.familyOf(name).equals(name) && isMixin(name))
            .collect(Collectors.toCollection(TreeSet::new));
    if (!mixins.isEmpty()) {
      mixins.removeAll(supply.fetch(MentionedNames.of(Set.copyOf(mixins)), false).files().keySet());
      classes.forEach(
          (name, bytes) -> {
            String text = new String(bytes, StandardCharsets.ISO_8859_1);
            mixins.removeIf(
                mixin ->
                    !isMixin(Nodes.familyOf(name))
                        && Pattern.compile(Pattern.quote(mixin) + "(?![\\w$/])")
                            .matcher(text)
                            .find());
          });
    }
    Map<String, byte[]> taken = new LinkedHashMap<>(classes);
    taken.keySet().removeIf(name -> !mixins.contains(Nodes.familyOf(name)));
    classes.keySet().removeAll(taken.keySet());
    return taken;
  }

  private boolean isMixin(String name) {
    String at = name;
    for (int steps = 0; classes.containsKey(at) && steps < classes.size(); steps++) {
      at = ConstantPool.openAnyVersion(requireNonNull(classes.get(at))).getSuperName();
      if (at == null) {
        return false;
      }
    }
    return at.equals(ApiNames.MIXIN);
  }
}
