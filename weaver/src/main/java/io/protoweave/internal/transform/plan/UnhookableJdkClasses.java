package io.protoweave.internal.transform.plan;

import io.protoweave.internal.support.Types;
import java.util.List;
import java.util.Map;

/**
 * The JDK classes that run while a call site is linked or a class is loaded. Linking a hook in one
 * of them would call that same hook, and recurse forever. The classes of the agent and the api
 * count among them too.
 */
final class UnhookableJdkClasses {
  private static final List<String> PACKAGES =
      List.of(
          "java/lang/invoke/",
          "java/lang/ref/",
          "java/lang/reflect/",
          "java/lang/instrument/",
          "java/lang/constant/",
          "java/lang/classfile/",
          "java/lang/runtime/",
          "java/lang/module/",
          "java/util/concurrent/atomic/",
          "java/util/concurrent/locks/",
          "java/util/stream/",
          "java/util/function/",
          "java/util/jar/",
          "jdk/internal/",
          "sun/invoke/",
          "sun/instrument/",
          "sun/reflect/",
          "sun/nio/cs/",
          "sun/nio/fs/",
          "sun/net/www/protocol/jar/",
          "sun/net/www/protocol/file/",
          "sun/net/www/protocol/jrt/");

  /** For a package, a pattern for the simple names of its top-level classes. */
  private static final Map<String, String> CLASSES =
      Map.of(
          "java/lang/",
          "Object|Class|ClassLoader|ClassValue|Module|ModuleLayer|Package|NamedPackage|String\\w*|AbstractStringBuilder|CharSequence|Iterable|Thread|ThreadLocal|System|(Strict)?Math|Enum|Record|Throwable"
              + "|Boolean|Byte|Character\\w*|Short|Integer|Long|Float|Double|Number|WeakPairMap|CompoundEnumeration|ProtoweaveBridge",
          "java/util/",
          "Objects|Arrays|Collections?|Immutable\\w+|Abstract\\w+|Array(List|Deque)|(Linked|Weak|Identity)?Hash(Map|Set)|Tree(Map|Set)|List|Set|Map|KeyValueHolder|Iterator"
              + "|Spliterators?|Comparators?|TimSort|Optional|StringJoiner|BitSet",
          "java/util/concurrent/",
          "ConcurrentHashMap",
          "java/util/zip/",
          "Zip(File|Entry|Coder|Utils)|Inflater(InputStream)?",
          "java/io/",
          "File|UnixFileSystem|WinNTFileSystem|FileDescriptor|FileCleanable|RandomAccessFile|(File|Filter|Buffered|ByteArray)?InputStream",
          "java/net/",
          "URL|URLClassLoader|URLConnection|JarURLConnection|URLStreamHandler",
          "java/nio/",
          "Buffer|(Heap|Direct|Mapped)?(Byte|Int|Char)Buffer\\w*",
          "java/security/",
          "SecureClassLoader|ProtectionDomain|CodeSource|AccessController",
          "sun/net/www/",
          "ParseUtil|URLConnection");

  private UnhookableJdkClasses() {}

  static boolean includes(String name) {
    if (!name.startsWith("j") && !name.startsWith("sun/")) {
      return HookRules.isAgent(name);
    }
    for (String prefix : PACKAGES) {
      if (name.startsWith(prefix)) {
        return true;
      }
    }
    String pattern = CLASSES.get(Types.packageOf(name));
    return HookRules.isAgent(name)
        || (pattern != null
            && name.substring(Types.packageOf(name).length()).matches("(" + pattern + ")(\\$.*)?"));
  }
}
