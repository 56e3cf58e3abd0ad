package io.protoweave.agent.internal.wire;

import java.io.IOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;

/** Handles non-ASCII file names in the POSIX locale, where the JDK can encode only ASCII. */
public final class FileNames {
  private static final Path WORKING_FOLDER = Path.of("/proc/self/cwd");
  private static final char LOST = '\ufffd';

  private FileNames() {}

  /** Returns a path, encoding the text as UTF-8 if the locale cannot encode it. */
  public static Path path(String text) {
    boolean lostFolder =
        System.getProperty("user.dir").indexOf(LOST) >= 0 && Files.isDirectory(WORKING_FOLDER);
    try {
      return lostFolder ? WORKING_FOLDER.resolve(text) : Path.of(text);
    } catch (InvalidPathException e) {
      if (text.indexOf(0) >= 0 || !Files.isDirectory(WORKING_FOLDER)) {
        throw e;
      }
      StringBuilder uri =
          new StringBuilder("file://").append(text.startsWith("/") ? "" : WORKING_FOLDER + "/");
      for (byte each : text.getBytes(StandardCharsets.UTF_8)) {
        uri.append(each == '/' ? "/" : "%" + HexFormat.of().toHexDigits(each));
      }
      return Path.of(URI.create(uri.toString()));
    }
  }

  /** Returns the program's arguments, with the characters that the locale lost put back. */
  public static String[] recover(String[] arguments) {
    if (String.join("", arguments).indexOf(LOST) < 0) {
      return arguments;
    }
    try {
      String line =
          new String(Files.readAllBytes(Path.of("/proc/self/cmdline")), StandardCharsets.UTF_8);
      String[] all = line.substring(0, line.length() - 1).split("\0", -1);
      return all.length > arguments.length
          ? Arrays.copyOfRange(all, all.length - arguments.length, all.length)
          : arguments;
    } catch (IOException notLinux) {
      return arguments;
    }
  }

  /** Returns a folder's name, or a file's without its extension. That is the name of its patch. */
  public static String stem(Path file) {
    String path = file.toAbsolutePath().normalize().toUri().getPath().replaceFirst("(?<=.)/$", "");
    String name = path.substring(path.lastIndexOf('/') + 1);
    return Files.isDirectory(file) ? name : name.replaceFirst("(?<=.)\\.[^.]*$", "");
  }
}
