import type { ReactNode } from 'react'
import { DEPLOYMENTS, AUDIENCE_FORMATS, AUDIENCE_PARTS } from '@/lib/audience/formats'
import { Card } from '../_components/blocks'
import { Table } from '../_components/table'

export function FormatsCard(): ReactNode {
  const formatRows = DEPLOYMENTS.map((key) => ({
    key,
    cells: [
      AUDIENCE_FORMATS[key].label,
      <code translate="no" key="form">
        {AUDIENCE_FORMATS[key].template}
      </code>,
    ],
  }))
  const partRows = Object.entries(AUDIENCE_PARTS).map(([key, { where }]) => ({
    key,
    cells: [
      <code translate="no" key="part">
        {key}
      </code>,
      where,
    ],
  }))
  return (
    <Card title="Audience formats">
      <Table columns={['Deployment', 'Audience']} rows={formatRows} empty="" />
      <Table columns={['Part', 'Where to find it']} rows={partRows} empty="" />
      <small>
        The Cloud console shows the whole value: open Identity-Aware Proxy, then the signed header JWT
        audience in the resource’s menu. Google does not document the format for a regional load balancer, but
        it has been seen in a token.
      </small>
    </Card>
  )
}
