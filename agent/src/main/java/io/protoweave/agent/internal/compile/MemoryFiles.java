package io.protoweave.agent.internal.compile;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URI;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import javax.tools.FileObject;
import javax.tools.ForwardingJavaFileManager;
import javax.tools.JavaFileManager;
import javax.tools.JavaFileObject;
import javax.tools.SimpleJavaFileObject;
import javax.tools.StandardLocation;

/** A javac file manager that keeps both the class path and the output in memory. */
final class MemoryFiles extends ForwardingJavaFileManager<JavaFileManager> {
  final Map<String, byte[]> output = new LinkedHashMap<>();

  private final Map<String, List<JavaFileObject>> packages = new HashMap<>();

  MemoryFiles(JavaFileManager jdk, Map<String, byte[]> classPath, Set<String> importedPackages) {
    super(jdk);
    classPath.forEach((name, bytes) -> add(name, JavaLevel.withoutPreviewMark(bytes)));
    for (String name : importedPackages) {
      // javac rejects the import of an empty package, so add a placeholder class.
      if (!classPath.containsKey(name.replace('.', '/'))) {
        add(name.replace('.', '/') + "/$", new byte[0]);
      }
    }
  }

  private void add(String name, byte[] bytes) {
    String inPackage = name.substring(0, Math.max(0, name.lastIndexOf('/'))).replace('/', '.');
    packages.computeIfAbsent(inPackage, any -> new ArrayList<>()).add(new ClassFile(name, bytes));
  }

  @Override
  public Iterable<JavaFileObject> list(
      Location location, String packageName, Set<JavaFileObject.Kind> kinds, boolean recurse)
      throws IOException {
    return location == StandardLocation.CLASS_PATH
        ? packages.getOrDefault(packageName, List.of())
        : super.list(location, packageName, kinds, recurse);
  }

  @Override
  public String inferBinaryName(Location location, JavaFileObject file) {
    return file instanceof ClassFile own
        ? own.name.replace('/', '.')
        : super.inferBinaryName(location, file);
  }

  @Override
  public JavaFileObject getJavaFileForOutput(
      Location location, String className, JavaFileObject.Kind kind, FileObject sibling) {
    return new ClassFile(className.replace('.', '/'), new byte[0]);
  }

  private final class ClassFile extends SimpleJavaFileObject {
    private final String name;
    private final byte[] bytes;

    ClassFile(String name, byte[] bytes) {
      super(
          URI.create("memory:/" + URLEncoder.encode(name, StandardCharsets.UTF_8) + ".class"),
          Kind.CLASS);
      this.name = name;
      this.bytes = bytes;
    }

    @Override
    public String getName() {
      return name + ".class";
    }

    @Override
    public InputStream openInputStream() {
      return new ByteArrayInputStream(bytes);
    }

    @Override
    public OutputStream openOutputStream() {
      return new ByteArrayOutputStream() {
        @Override
        public void close() {
          output.put(name, toByteArray());
        }
      };
    }
  }
}
