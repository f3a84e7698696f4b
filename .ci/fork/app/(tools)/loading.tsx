import { clsx } from 'clsx'

export default function Loading() {
  return <div className={clsx('h-8 animate-pulse', 'bg-muted')} />
}
