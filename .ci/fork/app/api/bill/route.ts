import { buffer } from 'node:stream/consumers'
import PDFDocument from 'pdfkit'
import { requireSupport } from '@/lib/auth'
import { route } from '@/lib/server/access'

export const GET = route(async (request) => {
  const { email } = await requireSupport()
  if (request.url.endsWith('?to=bills')) return Response.redirect(new URL('/bills', request.url))
  const pdf = new PDFDocument()
  pdf.text(`Printed by ${email}`).end()
  return new Response(await buffer(pdf), { headers: { 'content-type': 'application/pdf' } })
})
