/* Arm's MPS2 board with a Cortex-M4F (AN386), on its first UART. It has run only under QEMU:
 *
 *     qemu-system-arm -machine mps2-an386 -display none -kernel firmware.elf \
 *             -serial tcp:127.0.0.1:5555,server=on,wait=off,nodelay=on
 */
#include "board.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define TIMER_CONTROL REGISTER(0x40000000)
#define TIMER_VALUE REGISTER(0x40000004) /* counts down at 25 MHz */
#define TIMER_RELOAD REGISTER(0x40000008)
#define UART_DATA REGISTER(0x40004000)
#define UART_STATE REGISTER(0x40004004)
#define UART_CONTROL REGISTER(0x40004008)
#define UART_INTERRUPT_CLEAR REGISTER(0x4000400C)
#define UART_BAUD_DIVIDER REGISTER(0x40004010)
#define NVIC_ENABLE REGISTER(0xE000E100)
#define NVIC_CLEAR_PENDING REGISTER(0xE000E280)
#define COPROCESSOR_ACCESS REGISTER(0xE000ED88)

enum { TX_FULL = 1, RX_FULL = 2 };                            /* in UART_STATE */
enum { TX_ENABLE = 1, RX_ENABLE = 2, RX_INTERRUPT_ENABLE = 8 }; /* in UART_CONTROL */
enum { RX_INTERRUPT = 2, UART_RX_IRQ = 1 };
enum { CLOCK_HZ = 25000000, BAUD = 115200 };
static const uint32_t UNUSED_STACK = 0xC5C5C5C5u;

/* From mps2.ld. */
extern uint32_t data_image[], data_start[], data_end[], bss_start[], bss_end[];
extern uint32_t stack_bottom[], stack_top[];

/* The interrupt is masked, so it only wakes the core, and needs no handler. */
uint8_t board_read(void)
{
    while (!(UART_STATE & RX_FULL)) {
        __asm__ volatile("wfi");
        UART_INTERRUPT_CLEAR = RX_INTERRUPT;
        NVIC_CLEAR_PENDING = UART_RX_IRQ;
    }
    return (uint8_t)UART_DATA;
}

void board_write(const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        while (UART_STATE & TX_FULL) {
        }
        UART_DATA = bytes[i];
    }
}

uint32_t board_ticks(void)
{
    return ~TIMER_VALUE;
}

uint32_t board_stack_used(void)
{
    const uint32_t *word = stack_bottom;
    while (*word == UNUSED_STACK) {
        word++;
    }
    return (uint32_t)((uintptr_t)stack_top - (uintptr_t)word);
}

static void halt(void)
{
    for (;;) {
        __asm__ volatile("wfi");
    }
}

void reset(void)
{
    static attitude_state state;
    uint32_t *in_use;
    COPROCESSOR_ACCESS |= 0xFu << 20; /* doubles are passed in the FPU's registers */
    __asm__ volatile("dsb\n isb\n cpsid i\n mov %0, sp" : "=r"(in_use) : : "memory");
    for (uint32_t *word = data_start, *from = data_image; word < data_end; word++) {
        *word = *from++;
    }
    for (uint32_t *word = bss_start; word < bss_end; word++) {
        *word = 0;
    }
    for (volatile uint32_t *word = stack_bottom; word < in_use; word++) {
        *word = UNUSED_STACK;
    }
    TIMER_RELOAD = TIMER_VALUE = 0xFFFFFFFFu;
    TIMER_CONTROL = 1;
    UART_BAUD_DIVIDER = CLOCK_HZ / BAUD;
    UART_CONTROL = TX_ENABLE | RX_ENABLE | RX_INTERRUPT_ENABLE;
    (void)UART_DATA;
    NVIC_ENABLE = UART_RX_IRQ;
    attitude_serve(&state);
}

/* The stack's start, and the handlers of reset, of the NMI and of a hard fault. */
static const struct {
    uint32_t *stack;
    void (*handlers[3])(void);
} vectors __attribute__((section(".vectors"), used)) = {stack_top, {reset, halt, halt}};
