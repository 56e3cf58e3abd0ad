@file:JvmName("Shops")
@file:JvmMultifileClass

package shop

import io.protoweave.*
import kotlin.coroutines.*

inline fun half(n: Int) = n / 2

fun third(n: Int) = n / 3

@JvmInline
value class Cents(val value: Int) {
  fun doubled() = 2 * value

  override fun toString() = "$value cents"
}

interface Greeter {
  fun greet(name: String = "you") = "hello $name"
}

class Shop : Greeter {
  var stock = 3
  val city = "Rome"
  val open: Boolean
    inline get() = true

  inline fun twice(n: Int) = 2 * n

  /** It starts with the code of an inline function of the same name, but is not inline itself. */
  fun half(n: Int) = shop.half(n)

  inline fun <reified T> holds(item: Any) = item is T

  suspend inline fun fetch(from: Kitchen) = from.cook("rice") + from.cook("egg")

  fun inStock() = stock > 0

  fun describe(item: Any) = "a $item"

  @JvmOverloads fun label(item: String, count: Int = 1) = "$count $item"

  fun total(count: Long) = count

  fun total(price: Cents) = price.value

  fun net(price: Cents) = price.value

  internal fun audit() = "audited"

  @JvmSynthetic fun hidden(n: Int) = n

  companion object {
    @JvmStatic fun make(n: Int) = n

    fun find(n: Int) = n
  }
}

private val parked = ArrayDeque<Continuation<Unit>>()

private suspend fun pause() = suspendCoroutine { parked.add(it) }

/** Runs a coroutine to its end, and resumes it each time that it pauses. */
private fun finish(block: suspend () -> String): String {
  var outcome: kotlin.Result<String>? = null
  block.startCoroutine(Continuation(EmptyCoroutineContext) { outcome = it })
  while (outcome == null) parked.removeFirst().resume(Unit)
  return outcome!!.getOrThrow()
}

open class Kitchen {
  suspend fun order(item: String, count: Long): String {
    pause()
    val rest = if (count > 1) order(item, count - 1) else ""
    pause()
    return item + rest
  }

  open suspend fun cook(item: String): String {
    pause()
    return wash(item) + " cooked"
  }

  private suspend fun wash(item: String): String {
    pause()
    return "$item washed"
  }
}

class Bar : Proto {
  val seen = ArrayList<String?>()

  @Before("pour")
  fun note(drink: String?) {
    seen.add(drink)
  }

  suspend fun pour(drink: String): String {
    pause()
    return "$drink poured"
  }
}

class SlowCook : Mixin<Kitchen>() {
  suspend fun cook(item: String): String {
    pause()
    val cooked = _super.cook(item)
    pause()
    return "$cooked stewed"
  }
}

class Checked : Proto {
  @Before("twice") fun check() {}

  inline fun twice(n: Int) = 2 * n
}

class Doubling : Mixin<Any>() {
  fun twice(n: Int) = 0
}

@With(Doubling::class)
class Mixed {
  inline fun twice(n: Int) = 2 * n
}

class Discount : Mixin<Shop>() {
  fun total(count: Long): Long = _super.total(count) - 1

  fun label(item: String, count: Int): String = _super(item, if (count > 0) count + 1 else 0)

  fun greet(name: String): String = listOf(name).map { _super.greet(it) }.first() + "!"

  fun inStock(): Boolean = lazy { !_super<Boolean>() }.value

  fun describe(item: Any): String =
    synchronized(this) { _super<String>(item) + " " + Thread.holdsLock(self) }

  fun getStock(): Int = _super<Int>() + 1
}

class Spreading : Mixin<Shop>() {
  fun describe(item: Any): String = _super(*arrayOf(item, item).copyOf(1))
}

/** The calls as Kotlin compiles them. */
object Calls {
  @JvmStatic fun make() = Shop.make(1)

  @JvmStatic fun label() = Shop().label("tea")

  @JvmStatic fun greet() = Shop().greet()

  @JvmStatic fun totals() = Shop().total(1L) + Shop().total(Cents(2))

  @JvmStatic fun net() = Shop().net(Cents(2))

  @JvmStatic fun audit() = Shop().audit()

  @JvmStatic fun hidden() = Shop().hidden(1)

  @JvmStatic fun half() = Shop().half(4)

  @JvmStatic fun third() = third(9)

  @JvmStatic fun cents() = Cents(2).toString()

  @JvmStatic fun inStock() = Shop().inStock()

  @JvmStatic fun describe() = Shop().describe("cup")

  @JvmStatic fun stock() = Shop().stock

  @JvmStatic fun order() = finish { Kitchen().order("tea", 2) }

  @JvmStatic fun cook() = finish { Kitchen().cook("rice") }

  @JvmStatic fun pour() = Bar().run { finish { pour("ale") } + " " + seen }
}
