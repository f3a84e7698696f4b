import { cva, type VariantProps } from 'class-variance-authority'
import { Slot } from 'radix-ui'
import type { ComponentProps } from 'react'
import { cn } from '@/lib/utils'

const looks = cva('inline-flex h-9 items-center rounded-md px-4 text-sm font-medium', {
  variants: { tone: { main: 'bg-primary text-primary-foreground', quiet: 'border bg-accent' } },
  defaultVariants: { tone: 'main' },
})

export function Button({
  tone,
  asChild,
  className,
  ...props
}: ComponentProps<'button'> & VariantProps<typeof looks> & { asChild?: boolean }) {
  const Tag = asChild ? Slot.Root : 'button'
  return <Tag data-slot="button" className={cn(looks({ tone }), className)} {...props} />
}
