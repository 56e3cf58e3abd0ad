package io.protoweave.internal.edit.plan;

import io.protoweave.internal.transform.read.LoaderResources;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.net.URLConnection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.zip.CRC32;

/** Compares the files that came with a patch's classes with a loader's resources. */
public final class ChangedResources {
  private ChangedResources() {}

  public static long checksum(byte[] content) {
    CRC32 sum = new CRC32();
    sum.update(content);
    return sum.getValue();
  }

  /** Returns the paths under which the loader has no resource with that checksum. */
  static List<String> among(Map<String, Long> checksums, ClassLoader loader) {
    return checksums.entrySet().stream()
        .filter(file -> !has(loader, file.getKey(), file.getValue()))
        .map(Map.Entry::getKey)
        .sorted()
        .toList();
  }

  private static boolean has(ClassLoader loader, String path, long expected) {
    byte[] first = LoaderResources.read(loader, path);
    if (first == null || checksum(first) == expected) {
      return first != null;
    }
    // Many jars have a file of the same name, such as a licence.
    try {
      for (URL url : Collections.list(loader.getResources(path))) {
        URLConnection connection = url.openConnection();
        connection.setUseCaches(false);
        try (InputStream in = connection.getInputStream()) {
          if (checksum(in.readAllBytes()) == expected) {
            return true;
          }
        }
      }
      return false;
    } catch (IOException unreadable) {
      return false;
    }
  }
}
